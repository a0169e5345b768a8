// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/stage_response.h"

#include <gnuradio/memfec/design.h>

namespace gr::memfec {

// Each stage runs the receiver's trellis over fixed, random sequences. Its priors are
// drawn from the given density, independently, as in a long and interleaved code. The
// grid must outlive the result.

//! A share of the bits, evenly spaced, forms the class of punctured ones.
stage_response source_response(const design_link& link,
                               double punctured_share,
                               const threshold_options& options,
                               const density_grid& grid);

//! For a whitened link, with its noise as given.
stage_response channel_response(const design_link& link,
                                const threshold_options& options,
                                const density_grid& grid);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/density_grid.h"

#include <gnuradio/memfec/design.h>

#include <optional>

namespace gr::memfec {

//! The exact density of a whitened link's LLRs, if each depends on one real sample alone.
std::optional<llr_density>
memoryless_density(const design_link& link, bool states_known, const density_grid& grid);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/ensemble.h"

#include <gnuradio/memfec/api.h>

#include <vector>

namespace gr::memfec {

//! Extrinsic information transfer, in bits, on the edges outside any zigzag.
struct exit_chart {
    //! The information in Gaussian priors, from 0 to 1. The next four answer to it.
    std::vector<double> given;
    std::vector<double> from_source;
    std::vector<double> from_channel;
    //! The checks are given it, and the stages and any zigzag run until they settle.
    std::vector<double> from_checks;
    //! What the bits then answer the checks.
    std::vector<double> from_bits;
    //! Density evolution's own course: one entry for each pass.
    std::vector<double> course_from_bits;
    std::vector<double> course_from_checks;
};

MEMFEC_API exit_chart chart_transfers(const ensemble& codes,
                                      const design_link& link,
                                      const threshold_options& options,
                                      double ebn0);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>
#include <optional>

namespace gr::memfec {

//! Searches stay within these, in dB.
constexpr double least_ebn0 = -50;
constexpr double most_ebn0 = 60;

struct ebn0_search {
    double guess = 1;
    //! The first step away from the guess; each further one is twice as long.
    double step = 1;
    double tolerance = 0.004;
};

//! Where a margin that grows with Eb/N0 crosses 0. Nothing if it is still negative at
//! most_ebn0, and least_ebn0 if it is not yet negative there.
std::optional<double> lowest_ebn0(const std::function<double(double)>& margin,
                                  const ebn0_search& search);

//! The same for a test that says only yes or no.
std::optional<double> lowest_passing_ebn0(const std::function<bool(double)>& passes,
                                          const ebn0_search& search);

} // namespace gr::memfec

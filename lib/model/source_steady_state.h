// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::memfec {

/*!
 * The share of time that a bit chain spends in each state, from a uniform start.
 *
 * Solved, not iterated, so periodic, reducible and very slow chains take no longer.
 */
std::vector<double> source_steady_state(const std::vector<double>& zero_probabilities);

} // namespace gr::memfec

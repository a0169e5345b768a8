// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <vector>

namespace gr::memfec {

/*!
 * The long-run share of time in each state of a Markov chain whose rows sum to 1.
 *
 * Periodic and very slow chains are exact too. A chain with several closed sets of
 * states is taken to start in each state with equal probability. The matrix is dense;
 * source_steady_state does the same for the thousands of states of a source.
 */
MEMFEC_API std::vector<double>
steady_state_of(std::vector<std::vector<double>> transitions);

} // namespace gr::memfec

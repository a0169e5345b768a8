// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/noise_model.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! Walks a noise model's Markov chain, one uniform word a step.
class state_chain
{
public:
    explicit state_chain(const noise_model& model);

    //! The next state is drawn from the steady state.
    void restart() { d_row = d_states; }
    //! Carries on from where another chain stands, if it has the same states.
    void continue_from(const state_chain& other);
    void walk(const uint32_t* words, std::size_t count, uint8_t* states);

private:
    int d_states;
    //! Cumulative word thresholds: a row for each state, then one for the steady state.
    std::vector<uint64_t> d_thresholds;
    int d_row;
};

} // namespace gr::memfec

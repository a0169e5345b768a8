// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/channel/noise_chain.h"
#include "receiver/channel/waveform.h"

#include <gnuradio/memfec/receiver_options.h>

namespace gr::memfec {

//! Picks one noise state for each sample, by a method of the thesis's chapter 5.
class state_decider
{
public:
    explicit state_decider(const noise_chain& noise);

    //! `residual` is what is left of the samples once the decided symbols are taken out.
    void
    decide(noise_method method, const waveform& residual, std::vector<uint8_t>& states);

private:
    float cost(int state, float power) const;
    uint8_t likeliest(const float* prior_costs, float power) const;
    void viterbi(const waveform& residual, std::vector<uint8_t>& states);

    int d_states;
    std::vector<cost_term> d_terms;
    std::vector<float> d_share_costs;
    //! [from][to]
    std::vector<float> d_transition_costs;
    std::vector<uint8_t> d_survivors;
};

} // namespace gr::memfec

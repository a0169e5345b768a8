// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/state_decider.h"

namespace gr::memfec {

state_decider::state_decider(const noise_chain& noise) : d_states(noise.states())
{
    for (int from = 0; from < d_states; ++from) {
        d_terms.push_back(noise.term(from));
        d_share_costs.push_back(cost_of(noise.share(from)));
        for (int to = 0; to < d_states; ++to)
            d_transition_costs.push_back(cost_of(noise.transition(from, to)));
    }
}

float state_decider::cost(int state, float power) const
{
    return std::isnan(power) ? 0.0F
                             : d_terms[state].slope * power + d_terms[state].offset;
}

uint8_t state_decider::likeliest(const float* prior_costs, float power) const
{
    int best = 0;
    for (int state = 1; state < d_states; ++state)
        if (prior_costs[state] + cost(state, power) <
            prior_costs[best] + cost(best, power))
            best = state;
    return best;
}

void state_decider::decide(noise_method method,
                           const waveform& residual,
                           std::vector<uint8_t>& states)
{
    states.resize(residual.size());
    if (method == noise_method::viterbi)
        return viterbi(residual, states);

    const float* from_before = d_share_costs.data();
    for (int i = 0; i < residual.size(); ++i) {
        const float power = std::norm(residual[i]);
        // (5.18): with two states, this compares the residual with the threshold (5.16).
        const uint8_t by_threshold = likeliest(d_share_costs.data(), power);
        // (5.23): one transition from the state that the threshold gave the sample
        // before.
        states[i] = method == noise_method::one_step ? likeliest(from_before, power)
                                                     : by_threshold;
        from_before = &d_transition_costs[by_threshold * d_states];
    }
}

void state_decider::viterbi(const waveform& residual, std::vector<uint8_t>& states)
{
    d_survivors.resize(states.size() * d_states);
    std::vector<float> arriving = d_share_costs;
    std::vector<float> paths(d_states);
    int best = 0;
    for (int i = 0; i < residual.size(); ++i) {
        const float power = std::norm(residual[i]);
        for (int state = 0; state < d_states; ++state)
            paths[state] = arriving[state] + cost(state, power);
        best = static_cast<int>(std::min_element(paths.begin(), paths.end()) -
                                paths.begin());
        for (int to = 0; to < d_states; ++to) {
            const auto via = [&](int from) {
                return paths[from] - paths[best] +
                       d_transition_costs[from * d_states + to];
            };
            int survivor = 0;
            for (int from = 1; from < d_states; ++from)
                survivor = via(from) < via(survivor) ? from : survivor;
            arriving[to] = via(survivor);
            d_survivors[i * d_states + to] = survivor;
        }
    }
    states.back() = best;
    for (int i = residual.size() - 2; i >= 0; --i)
        states[i] = d_survivors[i * d_states + states[i + 1]];
}

} // namespace gr::memfec

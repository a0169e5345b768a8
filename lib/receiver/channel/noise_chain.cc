// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/noise_chain.h"

#include <numeric>

namespace gr::memfec {

noise_chain::noise_chain(const noise_model& model, double gain, int dimensions)
    : d_flips(!model.flip_probabilities().empty()), d_dimensions(dimensions)
{
    std::vector<double> weights;
    const auto add_state = [&](int model_state, double weight, double level) {
        weights.push_back(weight);
        d_levels.push_back(level);
        d_shares.push_back(weight * model.steady_state()[model_state]);
        d_model_states.push_back(model_state);
    };
    for (int state = 0; state < model.states(); ++state) {
        if (d_flips) {
            add_state(state, 1.0, model.flip_probabilities()[state]);
            continue;
        }
        // These limits keep every cost within the range of float.
        for (const noise_model::component& part : model.densities()[state])
            add_state(state,
                      part.weight,
                      std::clamp(std::pow(part.sigma * gain, 2), 1e-16, 1e24));
    }
    for (const int from : d_model_states)
        for (int to = 0; to < states(); ++to)
            d_transitions.push_back(model.transitions()[from][d_model_states[to]] *
                                    weights[to]);
}

noise_chain noise_chain::gaussian(double variance, int dimensions)
{
    noise_chain chain;
    chain.d_dimensions = dimensions;
    chain.d_levels = { variance };
    chain.d_shares = chain.d_transitions = { 1.0 };
    chain.d_model_states = { 0 };
    return chain;
}

bool noise_chain::has_memory() const
{
    for (int from = 1; from < states(); ++from)
        for (int to = 0; to < states(); ++to)
            if (std::abs(transition(from, to) - transition(0, to)) > 1e-9)
                return true;
    return false;
}

cost_term noise_chain::term(int state, double extra_variance) const
{
    const double level = d_levels[state] + extra_variance;
    if (d_flips)
        return { static_cast<float>((cost_of(level) - cost_of(1 - level)) / 4),
                 static_cast<float>(cost_of(1 - level)) };
    return { static_cast<float>(0.5 / level),
             static_cast<float>(0.5 * d_dimensions * std::log(level)) };
}

noise_chain noise_chain::without_memory() const
{
    noise_chain chain = *this;
    for (int from = 0; from < states(); ++from)
        std::copy(
            d_shares.begin(), d_shares.end(), &chain.d_transitions[from * states()]);
    return chain;
}

noise_chain noise_chain::averaged() const
{
    noise_chain chain = gaussian(
        std::inner_product(d_shares.begin(), d_shares.end(), d_levels.begin(), 0.0),
        d_dimensions);
    chain.d_flips = d_flips;
    return chain;
}

std::vector<float> noise_chain::attach_to(trellis_model& trellis) const
{
    std::vector<float> leaving;
    trellis.transition_costs.clear();
    for (int from = 0; from < states(); ++from) {
        const double* const row = &d_transitions[from * states()];
        const double least = cost_of(*std::max_element(row, row + states()));
        leaving.push_back(static_cast<float>(least));
        for (int to = 0; to < states(); ++to)
            trellis.transition_costs.push_back(cost_of(row[to]) - least);
    }

    trellis.shape.hidden_states = states();
    trellis.start_costs.clear();
    trellis.end_costs.clear();
    for (int history = 0; history < trellis.shape.histories; ++history) {
        for (int state = 0; state < states(); ++state) {
            trellis.start_costs.push_back(cost_of(d_shares[state]));
            // No transition follows the last step.
            trellis.end_costs.push_back(-leaving[state]);
        }
    }
    return leaving;
}

} // namespace gr::memfec

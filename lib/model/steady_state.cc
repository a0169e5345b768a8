// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/steady_state.h"

#include <cstddef>

// State reduction (Grassmann, Taksar and Heyman). It never subtracts, so it stays exact
// where power iteration would take for ever.

namespace gr::memfec {
namespace {

struct reduced_chain {
    //! For i < k: the visits to k for each visit to i, among the states up to k.
    std::vector<std::vector<double>> visits;
    //! The lowest state of each closed set.
    std::vector<std::size_t> roots;
    //! The probability of ending in each root's set, indexed by state.
    std::vector<double> arrival;
};

//! Cuts a state out, sending whatever enters it to where it would go next.
void bypass_state(reduced_chain& chain, std::size_t state)
{
    const std::vector<double>& row = chain.visits[state];
    std::vector<std::size_t> exits;
    for (std::size_t j = 0; j < state; ++j)
        if (row[j] > 0)
            exits.push_back(j);
    for (const std::size_t root : chain.roots)
        if (row[root] > 0)
            exits.push_back(root);
    if (exits.empty()) {
        chain.roots.push_back(state);
        return;
    }
    double leaving = 0;
    for (const std::size_t j : exits)
        leaving += row[j];
    const auto redirect = [&](std::vector<double>& from) {
        if (from[state] == 0)
            return;
        const double visits = from[state] /= leaving;
        for (const std::size_t j : exits)
            from[j] += visits * row[j];
    };
    for (std::size_t i = 0; i < state; ++i)
        redirect(chain.visits[i]);
    redirect(chain.arrival);
}

} // namespace

std::vector<double> steady_state_of(std::vector<std::vector<double>> transitions)
{
    const std::size_t states = transitions.size();
    reduced_chain chain{ std::move(transitions),
                         {},
                         std::vector<double>(states, 1.0 / static_cast<double>(states)) };
    for (std::size_t state = states; state-- > 0;)
        bypass_state(chain, state);

    std::vector<double> steady(states, 0.0);
    for (const std::size_t root : chain.roots) {
        std::vector<double> weight(states, 0.0);
        weight[root] = 1;
        double total = 0;
        for (std::size_t i = root; i < states; ++i) {
            total += weight[i];
            for (std::size_t k = i + 1; weight[i] > 0 && k < states; ++k)
                weight[k] += weight[i] * chain.visits[i][k];
        }
        for (std::size_t i = root; i < states; ++i)
            steady[i] += chain.arrival[root] * weight[i] / total;
    }
    return steady;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/state_chain.h"

#include "model/random_stream.h"

#include <algorithm>

namespace gr::memfec {

state_chain::state_chain(const noise_model& model)
    : d_states(model.states()), d_row(d_states)
{
    const auto append_row = [&](const std::vector<double>& probabilities) {
        // Rounding must not leave a sliver of words for a state that cannot be reached.
        int last = d_states - 1;
        while (probabilities[last] == 0)
            --last;
        double sum = 0;
        for (int state = 0; state < d_states; ++state) {
            sum += probabilities[state];
            d_thresholds.push_back(word_threshold(state < last ? sum : 1));
        }
    };
    for (const std::vector<double>& row : model.transitions())
        append_row(row);
    append_row(model.steady_state());
}

void state_chain::continue_from(const state_chain& other)
{
    d_row = other.d_states == d_states ? other.d_row : d_states;
}

void state_chain::walk(const uint32_t* words, std::size_t count, uint8_t* states)
{
    int state = d_row;
    for (std::size_t i = 0; i < count;) {
        const uint64_t* row = &d_thresholds[state * d_states];
        for (state = 0; words[i] >= row[state];)
            ++state;
        // Most steps stay put, and then no step waits for the one before.
        row = &d_thresholds[state * d_states];
        const uint64_t low = state > 0 ? row[state - 1] : 0;
        const uint64_t width = row[state] - low;
        do
            states[i++] = static_cast<uint8_t>(state);
        while (i < count && words[i] - low < width);
    }
    d_row = state;
}

} // namespace gr::memfec

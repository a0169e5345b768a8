// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/source_generator.h"

#include <algorithm>
#include <array>
#include <string>

namespace gr::memfec {

source_generator::source_generator(const source_model& model,
                                   uint64_t seed,
                                   std::string_view salt)
    : d_steps(seed, salt), d_starts(seed, std::string(salt) + "/start")
{
    set_model(model);
    restart(0);
}

void source_generator::set_model(const source_model& model)
{
    d_zero_thresholds.clear();
    for (const double probability : model.probabilities())
        d_zero_thresholds.push_back(word_threshold(probability));

    d_steady_thresholds.clear();
    double below = 0.0;
    for (const double share : model.steady_state())
        d_steady_thresholds.push_back(word_threshold(below += share));
}

void source_generator::restart(uint64_t bit_number)
{
    uint32_t word = 0;
    d_starts.words(bit_number, 1, &word);
    // Rounding can leave the last threshold short of 2^32.
    const uint64_t draw = std::min<uint64_t>(word, d_steady_thresholds.back() - 1);
    d_history =
        std::upper_bound(d_steady_thresholds.begin(), d_steady_thresholds.end(), draw) -
        d_steady_thresholds.begin();
    d_position = bit_number;
}

void source_generator::generate(uint8_t* bits, std::size_t count)
{
    const uint64_t* thresholds = d_zero_thresholds.data();
    const uint32_t mask = d_zero_thresholds.size() - 1;
    uint32_t history = d_history;
    std::array<uint32_t, 2048> words;
    for (std::size_t done = 0; done < count; done += words.size()) {
        const std::size_t chunk = std::min(words.size(), count - done);
        d_steps.words(d_position + done, chunk, words.data());
        for (std::size_t i = 0; i < chunk; ++i) {
            const uint32_t bit = words[i] >= thresholds[history & mask];
            bits[done + i] = bit;
            history = history * 2 + bit;
        }
    }
    d_history = history;
    d_position += count;
}

} // namespace gr::memfec

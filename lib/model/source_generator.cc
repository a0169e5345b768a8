// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/source_generator.h"

#include <algorithm>
#include <array>
#include <string>

namespace gr::memfec {
namespace {

//! Up to order 1, a word meets both thresholds first, so no bit waits for a table.
uint32_t walk_short_chain(uint64_t threshold_after_0,
                          uint64_t threshold_after_1,
                          uint32_t history,
                          const uint32_t* words,
                          std::size_t count,
                          uint8_t* bits)
{
    uint8_t bit = history & 1;
    for (std::size_t i = 0; i < count; ++i) {
        const uint8_t after_0 = words[i] >= threshold_after_0;
        const uint8_t after_1 = words[i] >= threshold_after_1;
        bits[i] = bit = after_0 ^ (bit & (after_0 ^ after_1));
    }
    for (std::size_t i = count - std::min<std::size_t>(count, 32); i < count; ++i)
        history = history * 2 + bits[i];
    return history;
}

} // namespace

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
        if (mask <= 1) {
            history = walk_short_chain(thresholds[0],
                                       thresholds[mask],
                                       history,
                                       words.data(),
                                       chunk,
                                       bits + done);
            continue;
        }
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

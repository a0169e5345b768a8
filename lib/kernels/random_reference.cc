// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random_kernels.h"

#include <Random123/philox.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::memfec {
namespace {

constexpr std::size_t reference_row = random_kernels::counters;

void reference_words(
    uint64_t seed, uint64_t salt, uint64_t first_block, std::size_t blocks, uint32_t* out)
{
    const auto low = [](uint64_t value) { return static_cast<uint32_t>(value); };
    const philox4x32_key_t key = { { low(seed), low(seed >> 32) } };
    for (std::size_t b = 0; b < blocks; ++b, out += random_kernels::block)
        for (std::size_t l = 0; l < reference_row; ++l) {
            const uint64_t index = (first_block + b) * reference_row + l;
            const philox4x32_ctr_t counter = {
                { low(index), low(index >> 32), low(salt), low(salt >> 32) }
            };
            const philox4x32_ctr_t words =
                philox4x32_R(random_kernels::rounds, counter, key);
            for (std::size_t j = 0; j < 4; ++j)
                out[j * reference_row + l] = words.v[j];
        }
}

void reference_gaussians(
    uint64_t seed, uint64_t salt, uint64_t first_block, std::size_t blocks, float* out)
{
    constexpr std::size_t block = random_kernels::block;
    std::array<uint32_t, block> words{};
    std::array<uint32_t, block> finer{};
    for (std::size_t b = 0; b < blocks; ++b, out += 2 * block) {
        reference_words(seed, salt, first_block + b, 1, words.data());
        reference_words(seed, ~salt, first_block + b, 1, finer.data());
        const bool refined =
            *std::min_element(words.begin(), words.end()) < random_kernels::tail_words;
        for (std::size_t i = 0; i < block; ++i) {
            const float fraction =
                refined ? static_cast<float>((finer[i] >> 8) | 1) * 0x1p-24F : 0.5F;
            const float uniform =
                (static_cast<float>(words[i] >> 12) + fraction) * 0x1p-20F;
            const double radius = std::sqrt(-2 * std::log(double{ uniform }));
            const double angle =
                static_cast<int32_t>((words[i] | 1) << 20) * M_PI * 0x1p-32;
            const double side = (words[i] & 1) != 0 ? -1 : 1;
            out[i] = static_cast<float>(side * radius * std::cos(angle));
            out[block + i] = static_cast<float>(radius * std::sin(angle));
        }
    }
}

} // namespace

const random_kernels* reference_random_kernels()
{
    static constexpr random_kernels kernels = { reference_words, reference_gaussians };
    return &kernels;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::memfec {

/*!
 * Draw whole blocks of random numbers, with the same bits on every instruction set.
 *
 * Word 16 j + l of block b is output j of Philox4x32, keyed by the seed, at the counter
 * (16 b + l, salt). Seven rounds are the fewest that pass BigCrush (Salmon et al. 2011).
 *
 * Box-Muller turns word i into Gaussians i and 64 + i of a block twice as long. The top
 * 20 bits give the radius, the next 11 an angle in the right half plane, and the last
 * mirrors it. In the rare block with a radius past 4.4, every radius takes 23 more bits
 * from the same block of the inverted salt, which carries the tails out to 7.9.
 */
struct random_kernels {
    static constexpr int rounds = 7;
    static constexpr std::size_t counters = 16;
    static constexpr std::size_t block = 4 * counters;
    //! Words below this give those radii.
    static constexpr uint32_t tail_words = 1U << 18;

    template <class Draw>
    using kernel = void (*)(uint64_t seed,
                            uint64_t salt,
                            uint64_t first_block,
                            std::size_t blocks,
                            Draw* out);

    kernel<uint32_t> words;
    kernel<float> gaussians;
};

const random_kernels* chosen_random_kernels();

//! The plain reference for the kernels: Random123 and the C library's functions.
const random_kernels* reference_random_kernels();

} // namespace gr::memfec

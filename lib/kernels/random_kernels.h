// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::memfec {

/*!
 * Draw whole blocks of random numbers, with the same bits on every instruction set.
 *
 * Word 16 j + l of block b is output j of Philox4x32-10, keyed by the seed, at the
 * counter (16 b + l, salt). Box-Muller turns outputs 0 and 1, and outputs 2 and 3, into
 * the Gaussians that stand in their places.
 */
struct random_kernels {
    static constexpr std::size_t counters = 16;
    static constexpr std::size_t block = 4 * counters;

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

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace gr::memfec {

struct random_kernels;

/*!
 * An endless, read-only array of random draws (Philox4x32-7).
 *
 * A draw depends on the seed, the salt and its index alone: not on what was asked for
 * before, nor on the CPU. The three kinds of draw share their randomness, so use one
 * salt for each. Calls of a few hundred draws or more are the fastest.
 */
class MEMFEC_API random_stream
{
public:
    //! The salt names the use, so that two uses of one seed are independent.
    random_stream(uint64_t seed, std::string_view salt);

    //! Uniform 32-bit words number first to first + count - 1.
    void words(uint64_t first, std::size_t count, uint32_t* out) const;
    //! Gaussians of mean 0 and variance 1, with tails out to 7.9.
    void gaussians(uint64_t first, std::size_t count, float* out) const;
    //! Fair bits, one a byte.
    void bits(uint64_t first, std::size_t count, uint8_t* out) const;

private:
    uint64_t d_seed;
    uint64_t d_salt;
    const random_kernels* d_kernels;
};

//! A uniform word is below this with the given probability; exact at 0 and 1.
inline uint64_t word_threshold(double probability)
{
    return static_cast<uint64_t>(probability * 0x1p32);
}

} // namespace gr::memfec

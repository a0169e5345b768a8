// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/random_kernels.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/random_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE::random {
namespace hn = hwy::HWY_NAMESPACE;

using word_tag = hn::CappedTag<uint32_t, random_kernels::counters>;
using wide_tag = hn::Repartition<uint64_t, word_tag>;
using int_tag = hn::Rebind<int32_t, word_tag>;
using float_tag = hn::Rebind<float, word_tag>;
using words = hn::Vec<word_tag>;
using wides = hn::Vec<wide_tag>;
using floats = hn::Vec<float_tag>;

constexpr std::size_t row = random_kernels::counters;

// Each word sits in the low half of a 64-bit lane, where the widening multiply reads
// it. The high halves are never read, so nothing clears them.
struct philox_state {
    wides x0, x1, x2, x3;
};

HWY_INLINE philox_state philox_start(uint64_t counter, uint64_t salt)
{
    const wide_tag wide;
    const wides lanes = hn::Iota(wide, 0);
    const wides counters = hn::Add(hn::Set(wide, counter), hn::Add(lanes, lanes));
    return { counters,
             hn::ShiftRight<32>(counters),
             hn::Set(wide, salt),
             hn::Set(wide, salt >> 32) };
}

HWY_INLINE philox_state philox_round(const philox_state& s, wides key0, wides key1)
{
    const word_tag word;
    const wides p0 = hn::MulEven(hn::BitCast(word, s.x0), hn::Set(word, 0xD2511F53U));
    const wides p1 = hn::MulEven(hn::BitCast(word, s.x2), hn::Set(word, 0xCD9E8D57U));
    return { hn::Xor(hn::ShiftRight<32>(p1), hn::Xor(s.x1, key0)),
             p1,
             hn::Xor(hn::ShiftRight<32>(p0), hn::Xor(s.x3, key1)),
             p0 };
}

HWY_INLINE void store_interleaved(wides even, wides odd, uint32_t* out)
{
    const word_tag word;
    const words high = hn::BitCast(word, hn::ShiftLeft<32>(odd));
    hn::StoreU(hn::OddEven(high, hn::BitCast(word, even)), word, out);
}

void draw_words(
    uint64_t seed, uint64_t salt, uint64_t first_block, std::size_t blocks, uint32_t* out)
{
    constexpr int rounds = random_kernels::rounds;
    const wide_tag wide;
    wides keys[rounds][2];
    for (uint64_t r = 0; r < rounds; ++r) {
        keys[r][0] = hn::Set(wide, seed + r * 0x9E3779B9U);
        keys[r][1] = hn::Set(wide, (seed >> 32) + r * 0xBB67AE85U);
    }
    for (std::size_t b = 0; b < blocks; ++b, out += random_kernels::block)
        for (std::size_t l = 0; l < row; l += hn::Lanes(word_tag())) {
            const uint64_t counter = (first_block + b) * row + l;
            philox_state even = philox_start(counter, salt);
            philox_state odd = philox_start(counter + 1, salt);
            for (const auto& key : keys) {
                even = philox_round(even, key[0], key[1]);
                odd = philox_round(odd, key[0], key[1]);
            }
            store_interleaved(even.x0, odd.x0, out + l);
            store_interleaved(even.x1, odd.x1, out + row + l);
            store_interleaved(even.x2, odd.x2, out + 2 * row + l);
            store_interleaved(even.x3, odd.x3, out + 3 * row + l);
        }
}

HWY_INLINE floats constant(double value)
{
    return hn::Set(float_tag(), static_cast<float>(value));
}

HWY_INLINE floats to_float(words value)
{
    return hn::ConvertTo(float_tag(), hn::BitCast(int_tag(), value));
}

// No fused multiply-add: SSE4 has none, and every set must round alike.
template <class... Rest>
HWY_INLINE floats polynomial(floats x, double lowest, Rest... higher)
{
    if constexpr (sizeof...(higher) == 0)
        return constant(lowest);
    else
        return hn::Add(constant(lowest), hn::Mul(x, polynomial(x, higher...)));
}

//! sqrt(-2 ln u), from 2^21 u.
HWY_INLINE floats radius_of(floats scaled_uniform)
{
    // u = m 2^e with m between sqrt(1/2) and sqrt(2); ln m = 2 atanh((m - 1)/(m + 1)).
    constexpr int32_t root_of_half = 0x3F3504F3;
    const int_tag ints;
    const auto bits = hn::Sub(hn::BitCast(ints, scaled_uniform),
                              hn::Set(ints, root_of_half + (21 << 23)));
    const floats e = hn::ConvertTo(float_tag(), hn::ShiftRight<23>(bits));
    const floats m = hn::BitCast(
        float_tag(),
        hn::Add(hn::And(bits, hn::Set(ints, 0x7FFFFF)), hn::Set(ints, root_of_half)));
    const floats s = hn::Div(hn::Sub(m, constant(1)), hn::Add(m, constant(1)));
    const floats series = polynomial(hn::Mul(s, s), -4.0, -4.0 / 3, -4.0 / 5);
    return hn::Sqrt(hn::Add(hn::Mul(s, series), hn::Mul(e, constant(-2 * M_LN2))));
}

//! Writes a block's radii. False if one is so far out that it needs refine_radii.
HWY_INLINE bool coarse_radii(const uint32_t* in, float* out)
{
    const word_tag word;
    words least = hn::Set(word, random_kernels::tail_words);
    for (std::size_t i = 0; i < random_kernels::block; i += hn::Lanes(word)) {
        const words drawn = hn::LoadU(word, in + i);
        least = hn::Min(least, drawn);
        const words middle = hn::Or(hn::ShiftRight<11>(drawn), hn::Set(word, 1U));
        hn::StoreU(radius_of(to_float(middle)), float_tag(), out + i);
    }
    return hn::AllTrue(word, hn::Eq(least, hn::Set(word, random_kernels::tail_words)));
}

void refine_radii(const uint32_t* in, const uint32_t* finer, float* out)
{
    const word_tag word;
    for (std::size_t i = 0; i < random_kernels::block; i += hn::Lanes(word)) {
        const floats coarse = to_float(hn::ShiftRight<12>(hn::LoadU(word, in + i)));
        const floats fine = to_float(
            hn::Or(hn::ShiftRight<8>(hn::LoadU(word, finer + i)), hn::Set(word, 1U)));
        const floats sum =
            hn::Add(hn::Add(coarse, coarse), hn::Mul(fine, constant(0x1p-23)));
        hn::StoreU(radius_of(sum), float_tag(), out + i);
    }
}

//! Turns a block's radii into its two halves of Gaussians.
HWY_INLINE void turn_radii(const uint32_t* in, float* out)
{
    const word_tag word;
    for (std::size_t i = 0; i < random_kernels::block; i += hn::Lanes(word)) {
        const words drawn = hn::LoadU(word, in + i);
        const floats radius = hn::LoadU(float_tag(), out + i);
        // Chebyshev fits for x quarter turns, good to 1e-5.
        const floats x =
            hn::Mul(to_float(hn::ShiftLeft<20>(hn::Or(drawn, hn::Set(word, 1U)))),
                    constant(0x1p-31));
        const floats x2 = hn::Mul(x, x);
        const floats sine =
            hn::Mul(x, polynomial(x2, 1.57079514, -0.64592584, 0.07950033, -0.00437080));
        const floats cosine =
            polynomial(x2, 0.99999325, -1.23348367, 0.25257801, -0.01909425);
        const floats mirror = hn::BitCast(float_tag(), hn::ShiftLeft<31>(drawn));
        hn::StoreU(hn::Xor(hn::Mul(radius, cosine), mirror), float_tag(), out + i);
        hn::StoreU(hn::Mul(radius, sine), float_tag(), out + random_kernels::block + i);
    }
}

void draw_gaussians(
    uint64_t seed, uint64_t salt, uint64_t first_block, std::size_t blocks, float* out)
{
    constexpr std::size_t block = random_kernels::block;
    constexpr std::size_t batch = 16;
    HWY_ALIGN uint32_t drawn[batch * block];
    HWY_ALIGN uint32_t finer[block];
    for (std::size_t done = 0; done < blocks; done += batch, out += 2 * batch * block) {
        const std::size_t size = HWY_MIN(batch, blocks - done);
        draw_words(seed, salt, first_block + done, size, drawn);
        for (std::size_t b = 0; b < size; ++b)
            if (!coarse_radii(drawn + b * block, out + 2 * b * block)) {
                draw_words(seed, ~salt, first_block + done + b, 1, finer);
                refine_radii(drawn + b * block, finer, out + 2 * b * block);
            }
        for (std::size_t b = 0; b < size; ++b)
            turn_radii(drawn + b * block, out + 2 * b * block);
    }
}

} // namespace gr::memfec::HWY_NAMESPACE::random

namespace gr::memfec::HWY_NAMESPACE {

const random_kernels* random_kernel_table()
{
    static constexpr random_kernels kernels = { random::draw_words,
                                                random::draw_gaussians };
    return &kernels;
}

} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
#include "kernels/dispatch.h"

namespace gr::memfec {

const random_kernels* chosen_random_kernels()
{
    return MEMFEC_DISPATCH(random_kernel_table)();
}

} // namespace gr::memfec
#endif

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
    constexpr int rounds = 10;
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

//! sqrt(-2 ln u) for a uniform u of 39 bits, which is what reaches the far tails.
HWY_INLINE floats radius_of(words first, words second)
{
    const word_tag word;
    const floats fine =
        hn::Add(to_float(hn::And(second, hn::Set(word, 0xFFU))), constant(0.5));
    const floats uniform =
        hn::Add(hn::Mul(to_float(hn::ShiftRight<1>(first)), constant(0x1p-31)),
                hn::Mul(fine, constant(0x1p-39)));

    // u = m 2^e with m between sqrt(1/2) and sqrt(2); ln m = 2 atanh((m - 1)/(m + 1)).
    const auto bits = hn::BitCast(int_tag(), uniform);
    const auto e = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(int_tag(), 0x3F3504F3)));
    const floats m = hn::BitCast(float_tag(), hn::Sub(bits, hn::ShiftLeft<23>(e)));
    const floats s = hn::Div(hn::Sub(m, constant(1)), hn::Add(m, constant(1)));
    const floats series = polynomial(hn::Mul(s, s), -4.0, -4.0 / 3, -4.0 / 5, -4.0 / 7);
    const floats octaves = hn::Mul(hn::ConvertTo(float_tag(), e), constant(-2 * M_LN2));
    return hn::Sqrt(hn::Abs(hn::Add(hn::Mul(s, series), octaves)));
}

HWY_INLINE void box_muller(const uint32_t* in, float* out)
{
    const word_tag word;
    const words second = hn::LoadU(word, in + row);
    const floats radius = radius_of(hn::LoadU(word, in), second);

    // The top 23 bits give an angle in the right half plane, and the next one mirrors it.
    const auto steps = hn::ShiftRight<9>(hn::BitCast(int_tag(), second));
    const floats x = hn::Mul(hn::Add(hn::ConvertTo(float_tag(), steps), constant(0.5)),
                             constant(M_PI * 0x1p-23));
    const floats x2 = hn::Mul(x, x);
    const floats sinc = polynomial(
        x2, 1.0, -1.0 / 6, 1.0 / 120, -1.0 / 5040, 1.0 / 362880, -1.0 / 39916800);
    const floats cosine =
        polynomial(x2, 1.0, -1.0 / 2, 1.0 / 24, -1.0 / 720, 1.0 / 40320, -1.0 / 3628800);
    const floats mirror = hn::And(hn::BitCast(float_tag(), hn::ShiftLeft<23>(second)),
                                  hn::SignBit(float_tag()));
    hn::StoreU(hn::Xor(hn::Mul(radius, cosine), mirror), float_tag(), out);
    hn::StoreU(hn::Mul(hn::Mul(radius, x), sinc), float_tag(), out + row);
}

void draw_gaussians(
    uint64_t seed, uint64_t salt, uint64_t first_block, std::size_t blocks, float* out)
{
    constexpr std::size_t batch = 16;
    HWY_ALIGN uint32_t drawn[batch * random_kernels::block];
    for (std::size_t b = 0; b < blocks; b += batch) {
        const std::size_t count = HWY_MIN(batch, blocks - b);
        draw_words(seed, salt, first_block + b, count, drawn);
        for (std::size_t pair = 0; pair < count * random_kernels::block; pair += 2 * row)
            for (std::size_t i = pair; i < pair + row; i += hn::Lanes(word_tag()))
                box_muller(drawn + i, out + b * random_kernels::block + i);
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

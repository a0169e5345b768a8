// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/quantize.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/quantize.cc"
#include <hwy/foreach_target.h>

#include "kernels/dispatch.h"
#include "kernels/vector_tools-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

using llr_tag = hn::ScalableTag<float>;
using llr_vector = hn::Vec<llr_tag>;

//! Stores convert(llrs) for each vector of beliefs. The last overlaps the one before.
template <class T, class Convert>
HWY_INLINE void convert_llrs(const float* llrs, int count, T* beliefs, Convert convert)
{
    const hn::ScalableTag<T> d;
    constexpr int width = hn::MaxLanes(d);
    if (count >= width) {
        for (int i = 0; i + width < count; i += width) {
            // The CPU's own prefetching stops at each page.
            constexpr int lines_ahead = 32;
            for (std::size_t line = 0; line * cache_line < sizeof(float) * width; ++line)
                prefetch_line(reinterpret_cast<uintptr_t>(llrs + i), lines_ahead + line);
            hn::StoreU(convert(llrs + i), d, beliefs + i);
        }
        hn::StoreU(convert(llrs + count - width), d, beliefs + count - width);
    } else {
        float padded[width] = {};
        T converted[width];
        std::copy_n(llrs, count, padded);
        hn::StoreU(convert(padded), d, converted);
        std::copy_n(converted, count, beliefs);
    }
}

template <class T>
HWY_FLATTEN void quantize_llrs(const float* llrs, int count, float gain, T* beliefs)
{
    const hn::ScalableTag<T> d;
    const llr_tag df;
    const llr_vector scale = hn::Set(df, gain * belief_format<T>::steps_per_unit);
    const auto scaled = [&](const float* from, int vector) MEMFEC_INLINED {
        return hn::Mul(hn::LoadU(df, from + vector * hn::Lanes(df)), scale);
    };
    const auto tamed = [&](const float* from, int vector) MEMFEC_INLINED {
        const llr_vector value = scaled(from, vector);
        const llr_vector limit = hn::Set(df, belief_format<T>::input_limit);
        return hn::IfThenElseZero(hn::Eq(value, value),
                                  hn::Clamp(value, hn::Neg(limit), limit));
    };
    if constexpr (std::is_same_v<T, float>) {
        convert_llrs(llrs, count, beliefs, [&](const float* from) MEMFEC_INLINED {
            return tamed(from, 0);
        });
    } else {
        convert_llrs(llrs, count, beliefs, [&](const float* from) MEMFEC_INLINED {
            llr_vector part[4];
            llr_vector energy = hn::Zero(df);
            repeat(fixed<4>(), [&](int i) MEMFEC_INLINED {
                part[i] = scaled(from, i);
                energy = hn::MulAdd(part[i], part[i], energy);
            });
            // One test finds NaNs and huge values. The rest can be limited as bytes.
            if (HWY_UNLIKELY(!hn::AllTrue(df, hn::Lt(energy, hn::Set(df, 1e18F)))))
                repeat(fixed<4>(),
                       [&](int i) MEMFEC_INLINED { part[i] = tamed(from, i); });
            const auto limit = hn::Set(d, belief_format<T>::input_limit);
            return hn::Clamp(round_to_bytes(d, part[0], part[1], part[2], part[3]),
                             hn::Neg(limit),
                             limit);
        });
    }
}

// The compiler vectorises this for each instruction set.
template <class T>
bool decide_bits(const T* HWY_RESTRICT beliefs, int count, uint8_t* HWY_RESTRICT bits)
{
    uint8_t undecided = 0;
    for (int i = 0; i < count; ++i) {
        bits[i] = beliefs[i] >= 0;
        undecided |= static_cast<uint8_t>(beliefs[i] == 0);
    }
    return undecided == 0;
}

template <class T>
quantize_kernels<T> make_quantize_kernels()
{
    return { quantize_llrs<T>, decide_bits<T> };
}

} // namespace
} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::memfec {

template <class T>
quantize_kernels<T> quantize_kernels<T>::choose()
{
    return MEMFEC_DISPATCH(make_quantize_kernels<T>)();
}

template struct quantize_kernels<int8_t>;
template struct quantize_kernels<float>;

} // namespace gr::memfec
#endif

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

template <class T>
HWY_FLATTEN void quantize_llrs(const float* llrs, int count, float gain, T* beliefs)
{
    const hn::ScalableTag<T> d;
    const hn::ScalableTag<float> df;
    constexpr int width = hn::MaxLanes(d);
    const auto scale = hn::Set(df, gain * belief_format<T>::steps_per_unit);
    const auto limit = hn::Set(df, belief_format<T>::input_limit);
    const auto scaled = [&](const float* from, int vector) HWY_ATTR {
        const auto value = hn::Mul(hn::LoadU(df, from + vector * hn::Lanes(df)), scale);
        return hn::IfThenElseZero(hn::Eq(value, value),
                                  hn::Clamp(value, hn::Neg(limit), limit));
    };
    const auto convert = [&](const float* from, T* to) HWY_ATTR {
        if constexpr (std::is_same_v<T, float>)
            hn::StoreU(scaled(from, 0), d, to);
        else
            hn::StoreU(round_to_bytes(d,
                                      scaled(from, 0),
                                      scaled(from, 1),
                                      scaled(from, 2),
                                      scaled(from, 3)),
                       d,
                       to);
    };

    if (count >= width) {
        for (int i = 0; i + width < count; i += width)
            convert(llrs + i, beliefs + i);
        convert(llrs + count - width, beliefs + count - width);
    } else {
        float padded[width] = {};
        T converted[width];
        std::copy_n(llrs, count, padded);
        convert(padded, converted);
        std::copy_n(converted, count, beliefs);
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

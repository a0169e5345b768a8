// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/band_checks.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/band_checks.cc"
#include <hwy/foreach_target.h>

#include "kernels/check_rules-inl.h"
#include "kernels/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

template <class T, class Degree, class Rule>
HWY_FLATTEN HWY_NOINLINE void update_band_checks(Degree degree,
                                                 const band_layer layer,
                                                 Rule& rule,
                                                 int checks,
                                                 T* beliefs,
                                                 T* messages)
{
    const hn::ScalableTag<T> d;
    using V = hn::Vec<decltype(d)>;
    const int lanes = hn::Lanes(d);
    vector_array<V, Degree> inputs(degree);
    for (; checks > 0; checks -= lanes, beliefs += lanes, messages += lanes) {
        repeat(degree, [&](int i) HWY_ATTR {
            inputs[i] = subtract_beliefs(hn::LoadU(d, beliefs + layer.offsets[i]),
                                         hn::LoadU(d, messages + i * layer.stride));
        });
        const auto due = hn::FirstN(d, std::min(checks, lanes));
        const auto store = [&](V value, T* place) HWY_ATTR {
            if (HWY_UNLIKELY(checks < lanes))
                value = hn::IfThenElse(due, value, hn::LoadU(d, place));
            hn::StoreU(value, d, place);
        };
        rule(degree, inputs, [&](int i, V answer) HWY_ATTR {
            const V belief = add_beliefs(inputs[i], answer);
            store(belief, beliefs + layer.offsets[i]);
            store(hn::Sub(belief, inputs[i]), messages + i * layer.stride);
        });
    }
}

template <class T>
void update_band_layer(const band_layer& layer,
                       const rule_settings& settings,
                       int checks,
                       T* beliefs,
                       T* messages)
{
    using D = hn::ScalableTag<T>;
    if constexpr (std::is_same_v<T, float>) {
        float_rule<D> rule(D(), settings, layer.degree);
        update_band_checks(layer.degree, layer, rule, checks, beliefs, messages);
    } else {
        const fast_rule<D> rule{ D() };
        with_degree(layer.degree, [&](auto degree) HWY_ATTR {
            update_band_checks(degree, layer, rule, checks, beliefs, messages);
        });
    }
}

template <class T>
int first_band_failure(const band_layer& layer, int checks, const T* beliefs)
{
    const hn::ScalableTag<T> d;
    for (int first = 0; first < checks; first += hn::Lanes(d)) {
        auto failed = hn::FirstN(d, layer.degree % 2 == 1 ? hn::Lanes(d) : 0);
        auto undecided = hn::FirstN(d, 0);
        for (int i = 0; i < layer.degree; ++i) {
            const auto belief = hn::LoadU(d, beliefs + first + layer.offsets[i]);
            failed = hn::Xor(failed, hn::Lt(belief, hn::Zero(d)));
            undecided = hn::Or(undecided, hn::Eq(belief, hn::Zero(d)));
        }
        failed = hn::Or(failed, undecided);
        if (const intptr_t lane = hn::FindFirstTrue(d, failed); lane >= 0)
            return std::min<int>(first + lane, checks);
    }
    return checks;
}

template <class T>
band_check_kernels<T> make_band_kernels()
{
    return { update_band_layer<T>, first_band_failure<T> };
}

} // namespace
} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::memfec {

template <class T>
band_check_kernels<T> band_check_kernels<T>::choose()
{
    return MEMFEC_DISPATCH(make_band_kernels<T>)();
}

template struct band_check_kernels<int8_t>;
template struct band_check_kernels<float>;

} // namespace gr::memfec
#endif

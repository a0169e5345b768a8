// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/band_checks.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/band_checks.cc"
#include <hwy/foreach_target.h>

#include "kernels/dispatch.h"
#include "kernels/fast_rule-inl.h"
#include "kernels/float_rule-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

template <class T, class Degree, class Rule>
HWY_FLATTEN HWY_NOINLINE void update_band_checks(Degree degree,
                                                 const band_layer layer,
                                                 Rule& rule,
                                                 const int first,
                                                 const int end,
                                                 T* const all_beliefs,
                                                 T* const all_messages)
{
    using D = hn::ScalableTag<T>;
    using V = hn::Vec<D>;
    constexpr int lanes = hn::MaxLanes(D());
    vector_array<V, Degree> inputs(degree);
    vector_array<T*, Degree> rows(degree);
    repeat(degree, [&](int i) { rows[i] = all_beliefs + layer.offsets[i]; });
    // Starting early, with idle lanes, keeps the messages aligned.
    for (int check = first / lanes * lanes; check < end; check += lanes) {
        T* const messages = all_messages + check;
        const auto due = hn::AndNot(hn::FirstN(D(), std::max(first - check, 0)),
                                    hn::FirstN(D(), std::min(end - check, lanes)));
        repeat(degree, [&](int i) MEMFEC_INLINED {
            inputs[i] = subtract_beliefs(hn::LoadU(D(), rows[i] + check),
                                         hn::LoadU(D(), messages + i * layer.stride));
        });
        rule(degree, inputs, [&](int i, V answer) MEMFEC_INLINED {
            T* const belief = rows[i] + check;
            T* const message = messages + i * layer.stride;
            const V old = hn::LoadU(D(), message);
            replace_message(D(),
                            hn::LoadU(D(), belief),
                            old,
                            hn::IfThenElse(due, answer, old),
                            belief,
                            message);
        });
    }
}

template <class T>
void update_band_layer(const band_layer& layer,
                       const rule_settings& settings,
                       int first,
                       int end,
                       T* beliefs,
                       T* messages)
{
    using D = hn::ScalableTag<T>;
    if constexpr (std::is_same_v<T, float>) {
        float_rule<D> rule(D(), settings, layer.degree);
        update_band_checks(layer.degree, layer, rule, first, end, beliefs, messages);
    } else {
        const fast_rule<D> rule{ D() };
        const auto update = [&](auto degree) MEMFEC_INLINED {
            update_band_checks(degree, layer, rule, first, end, beliefs, messages);
        };
        with_degree(layer.degree, update);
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

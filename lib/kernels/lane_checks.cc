// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/lane_checks.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/lane_checks.cc"
#include <hwy/foreach_target.h>

#include "kernels/check_rules-inl.h"
#include "kernels/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

template <class T>
struct edge_cursor {
    const uint32_t* slots;
    T* messages;
};

template <class T, class Degree, class Rule>
HWY_FLATTEN HWY_NOINLINE void update_layered(Degree degree,
                                             int checks,
                                             Rule& rule,
                                             lane_mask fresh,
                                             T* beliefs,
                                             edge_cursor<T> edges)
{
    const hn::ScalableTag<T> d;
    using V = hn::Vec<decltype(d)>;
    const std::size_t lanes = hn::Lanes(d);
    const V stale = hn::VecFromMask(d, mask_from_lanes(d, fresh));
    constexpr int checks_ahead = 4;
vector_array<V, Degree> inputs(degree);
    for (int check = 0; check < checks; ++check) {
        const auto slot = [&](int i) { return beliefs + edges.slots[i] * lanes; };
        // A long code's beliefs lie beyond the near caches, in an order no CPU can guess.
        if (check + checks_ahead < checks)
            repeat(degree, [&](int i) { __builtin_prefetch(slot(checks_ahead * degree + i)); });
        const auto message = [&](int i) HWY_ATTR {
            return hn::AndNot(stale, hn::LoadU(d, edges.messages + i * lanes));
        };
        repeat(degree, [&](int i) HWY_ATTR {
            inputs[i] = subtract_beliefs(hn::LoadU(d, slot(i)), message(i));
        });
        rule(degree, inputs, [&](int i, V answer) HWY_ATTR {
            replace_message(d,
                            hn::LoadU(d, slot(i)),
                            message(i),
                            answer,
                            slot(i),
                            edges.messages + i * lanes);
        });
        edges.slots += degree;
        edges.messages += degree * lanes;
    }
}

template <class Rule>
HWY_FLATTEN void update_flooding(int degree,
                                 int checks,
                                 Rule& rule,
                                 lane_mask fresh,
                                 const float* flooded,
                                 float* beliefs,
                                 edge_cursor<float> edges)
{
    const hn::ScalableTag<float> d;
    using V = hn::Vec<decltype(d)>;
    const std::size_t lanes = hn::Lanes(d);
    const V stale = hn::VecFromMask(d, mask_from_lanes(d, fresh));
    vector_array<V, int> inputs(degree);
    vector_array<V, int> previous(degree);
    for (int check = 0; check < checks; ++check) {
        for (int i = 0; i < degree; ++i) {
            previous[i] = hn::AndNot(stale, hn::LoadU(d, edges.messages + i * lanes));
            inputs[i] =
                hn::Sub(hn::LoadU(d, flooded + edges.slots[i] * lanes), previous[i]);
        }
        rule(degree, inputs, [&](int i, V answer) HWY_ATTR {
            float* const belief = beliefs + edges.slots[i] * lanes;
            hn::StoreU(
                hn::Add(hn::LoadU(d, belief), hn::Sub(answer, previous[i])), d, belief);
            hn::StoreU(answer, d, edges.messages + i * lanes);
        });
        edges.slots += degree;
        edges.messages += degree * lanes;
    }
}

template <class T>
void update_checks(const check_schedule& schedule,
                   [[maybe_unused]] const rule_settings& settings,
                   lane_mask fresh,
                   [[maybe_unused]] const T* flooded,
                   T* beliefs,
                   T* messages)
{
    const hn::ScalableTag<T> d;
    edge_cursor<T> edges{ schedule.slots.data(), messages };
    const auto for_each_run = [&](auto update_run) HWY_ATTR {
        for (const check_schedule::run& run : schedule.runs) {
            update_run(run.degree, run.checks);
            edges.slots += run.degree * run.checks;
            edges.messages += hn::Lanes(d) * run.degree * run.checks;
        }
    };
    if constexpr (std::is_same_v<T, float>) {
        float_rule<decltype(d)> rule(d, settings, schedule.max_degree);
        for_each_run([&](int degree, int checks) HWY_ATTR {
            if (flooded)
                update_flooding(degree, checks, rule, fresh, flooded, beliefs, edges);
            else
                update_layered(degree, checks, rule, fresh, beliefs, edges);
        });
    } else {
        const fast_rule<decltype(d)> rule(d);
        for_each_run([&](int run_degree, int checks) HWY_ATTR {
            with_degree(run_degree, [&](auto degree) HWY_ATTR {
                update_layered(degree, checks, rule, fresh, beliefs, edges);
            });
        });
    }
}

template <class T, class Degree>
HWY_FLATTEN HWY_NOINLINE lane_mask satisfied_in_run(
    Degree degree, int checks, const uint32_t* slots, const T* beliefs, lane_mask lanes)
{
    constexpr int checks_between_looks = 32;
    const hn::ScalableTag<T> d;
    const hn::RebindToSigned<decltype(d)> di;
    const auto odd = hn::Set(di, degree % 2 == 1 ? -1 : 0);
    for (int first = 0; first < checks && lanes != 0; first += checks_between_looks) {
        auto failed = hn::Zero(di);
        for (int i = std::min(checks - first, checks_between_looks); i > 0; --i) {
            auto parity = odd;
            repeat(degree, [&](int edge) HWY_ATTR {
                const auto belief = hn::LoadU(d, beliefs + slots[edge] * hn::Lanes(d));
                parity = hn::Xor(parity, hn::BitCast(di, belief));
            });
            failed = hn::Or(failed, parity);
            slots += degree;
        }
        lanes &= ~lanes_from_mask(di, hn::Lt(failed, hn::Zero(di)));
    }
    return lanes;
}

template <class T>
lane_mask
satisfied_lanes(const check_schedule& schedule, const T* beliefs, lane_mask lanes)
{
    const uint32_t* slots = schedule.slots.data();
    for (const check_schedule::run& run : schedule.runs) {
        const auto test_run = [&](auto degree) HWY_ATTR {
            lanes = satisfied_in_run(degree, run.checks, slots, beliefs, lanes);
        };
        if constexpr (std::is_same_v<T, float>)
            test_run(run.degree);
        else
            with_degree(run.degree, test_run);
        slots += run.degree * run.checks;
    }
    return lanes;
}

template <class T>
lane_check_kernels<T> make_lane_check_kernels()
{
    return { static_cast<int>(hn::Lanes(hn::ScalableTag<T>())),
             update_checks<T>,
             satisfied_lanes<T> };
}

} // namespace
} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::memfec {

template <class T>
lane_check_kernels<T> lane_check_kernels<T>::choose()
{
    return MEMFEC_DISPATCH(make_lane_check_kernels<T>)();
}

template struct lane_check_kernels<int8_t>;
template struct lane_check_kernels<float>;

} // namespace gr::memfec
#endif

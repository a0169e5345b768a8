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

constexpr std::size_t cache_line = 64;

template <class T>
struct edge_cursor {
    const uint32_t* slots;
    T* messages;
};

//! A run of checks, as fast_rule::update_in_turn sees it.
template <class Degree>
struct byte_run {
    using D = hn::ScalableTag<int8_t>;
    using V = hn::Vec<D>;
    static constexpr std::size_t lanes = hn::MaxLanes(D());

    V stale;
    Degree degree;
    int checks;
    int8_t* beliefs;
    edge_cursor<int8_t> edges;
    uintptr_t upcoming;
    bool prefetch;

    HWY_INLINE int8_t* slot(std::size_t check, int i) const
    {
        return beliefs + edges.slots[check * degree + i] * lanes;
    }
    HWY_INLINE int8_t* edge(std::size_t check, int i) const
    {
        return edges.messages + (check * degree + i) * lanes;
    }
    HWY_INLINE V belief(int check, int i) const { return hn::LoadU(D(), slot(check, i)); }
    HWY_INLINE V message(int check, int i) const
    {
        return hn::AndNot(stale, hn::LoadU(D(), edge(check, i)));
    }
    HWY_INLINE void store(int check, int i, V belief, V message, V answer) const
    {
        replace_message(D(), belief, message, answer, slot(check, i), edge(check, i));
    }
    HWY_INLINE void look_ahead(int check) const
    {
        __builtin_prefetch(
            reinterpret_cast<const void*>(upcoming + check * cache_line), 0, 2);
        // A long code's beliefs lie beyond the near caches, in an order no CPU can guess.
        constexpr int ahead = 5;
        if (prefetch && check + ahead < checks)
            repeat(degree, [&](int i) { __builtin_prefetch(slot(check + ahead, i)); });
    }
};

template <class Degree>
HWY_FLATTEN HWY_NOINLINE void
update_bytes(const fast_rule<hn::ScalableTag<int8_t>>& shared_rule,
             const byte_run<Degree>& shared_run)
{
    // Copies, which no byte store can change for all the compiler knows.
    const auto rule = shared_rule;
    const auto run = shared_run;
    rule.update_in_turn(run.degree, run.checks, run);
}

void update_checks(const check_schedule& schedule, const check_pass<int8_t>& pass)
{
    constexpr std::size_t edges_that_stay_near = 10000;
    const hn::ScalableTag<int8_t> d;
    const fast_rule rule(d);
    const auto stale = hn::VecFromMask(d, mask_from_lanes(d, pass.fresh));
    const bool prefetch = schedule.slots.size() > edges_that_stay_near;
    edge_cursor<int8_t> edges{ schedule.slots.data(), pass.messages };
    auto upcoming = reinterpret_cast<uintptr_t>(pass.upcoming);
    for (const check_schedule::run run : schedule.runs) {
        with_degree(run.degree, [&](auto degree) HWY_ATTR {
            update_bytes<decltype(degree)>(
                rule,
                { stale, degree, run.checks, pass.beliefs, edges, upcoming, prefetch });
        });
        edges.slots += run.degree * run.checks;
        edges.messages += hn::Lanes(d) * run.degree * run.checks;
        upcoming += run.checks * cache_line;
    }
}

HWY_FLATTEN void update_checks(const check_schedule& schedule,
                               const check_pass<float>& pass)
{
    const hn::ScalableTag<float> d;
    using V = hn::Vec<decltype(d)>;
    const std::size_t lanes = hn::Lanes(d);
    const V stale = hn::VecFromMask(d, mask_from_lanes(d, pass.fresh));
    const float* const heard = pass.flooded ? pass.flooded : pass.beliefs;
    float_rule<decltype(d)> rule(d, pass.rule, schedule.max_degree);
    vector_array<V, int> inputs(schedule.max_degree);
    edge_cursor<float> edges{ schedule.slots.data(), pass.messages };
    const auto message = [&](int i) HWY_ATTR {
        return hn::AndNot(stale, hn::LoadU(d, edges.messages + i * lanes));
    };
    for (const check_schedule::run run : schedule.runs) {
        for (int check = 0; check < run.checks; ++check) {
            for (int i = 0; i < run.degree; ++i)
                inputs[i] =
                    hn::Sub(hn::LoadU(d, heard + edges.slots[i] * lanes), message(i));
            rule(run.degree, inputs, [&](int i, V answer) HWY_ATTR {
                float* const slot = pass.beliefs + edges.slots[i] * lanes;
                replace_message(d,
                                hn::LoadU(d, slot),
                                message(i),
                                answer,
                                slot,
                                edges.messages + i * lanes);
            });
            edges.slots += run.degree;
            edges.messages += run.degree * lanes;
        }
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
             update_checks,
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

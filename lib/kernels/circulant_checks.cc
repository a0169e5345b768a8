// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/circulant_checks.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/circulant_checks.cc"
#include <hwy/foreach_target.h>

#include "kernels/check_rules-inl.h"
#include "kernels/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

using byte_tag = hn::ScalableTag<int8_t>;
using byte_vector = hn::Vec<byte_tag>;
constexpr int byte_lanes = hn::MaxLanes(byte_tag());
constexpr int8_t certainly_zero = -belief_format<int8_t>::certain;

int last_vector(int size) { return (size - 1) / byte_lanes * byte_lanes; }

// Callers go from the last vector to the first, so that what the last one writes past
// the end of the first copy is overwritten by the start of the second.
HWY_INLINE void store_twice(byte_vector beliefs, int size, int8_t* first_copy)
{
    hn::StoreU(beliefs, byte_tag(), first_copy);
    hn::StoreU(beliefs, byte_tag(), first_copy + size);
}

template <class Degree>
HWY_FLATTEN HWY_NOINLINE void update_block_row(Degree degree,
                                               int size,
                                               const fast_rule<byte_tag>& rule,
                                               const circulant_schedule::edge* edges,
                                               bool fresh,
                                               int8_t* beliefs,
                                               int8_t* messages)
{
    const byte_tag d;
    vector_array<byte_vector, Degree> inputs(degree);
    for (int check = last_vector(size); check >= 0; check -= byte_lanes) {
        int8_t* const column = beliefs + check;
        repeat(degree,
               [&](int i) HWY_ATTR { inputs[i] = hn::LoadU(d, column + edges[i].read); });
        if (!fresh)
            repeat(degree, [&](int i) HWY_ATTR {
                inputs[i] =
                    hn::SaturatedSub(inputs[i], hn::LoadU(d, messages + i * byte_lanes));
            });
        rule(degree, inputs, [&](int i, byte_vector answer) HWY_ATTR {
            const byte_vector belief = hn::SaturatedAdd(inputs[i], answer);
            store_twice(belief, size, column + edges[i].write);
            hn::StoreU(hn::Sub(belief, inputs[i]), d, messages + i * byte_lanes);
        });
        messages += degree * byte_lanes;
    }
}

void merge_change(const circulant_schedule::merge& merge, int size, int8_t* beliefs)
{
    const byte_tag d;
    for (int check = last_vector(size); check >= 0; check -= byte_lanes) {
        int8_t* const column = beliefs + check;
        const byte_vector change = hn::SaturatedSub(hn::LoadU(d, column + merge.after),
                                                    hn::LoadU(d, column + merge.before));
        store_twice(hn::SaturatedAdd(hn::LoadU(d, column + merge.target), change),
                    size,
                    column + merge.target);
    }
}

void update_circulants(const circulant_schedule& schedule,
                       bool fresh,
                       int8_t* beliefs,
                       int8_t* messages)
{
    const fast_rule<byte_tag> rule{ byte_tag() };
    const int size = schedule.size;
    const circulant_schedule::edge* edges = schedule.edges.data();
    const circulant_schedule::merge* merges = schedule.merges.data();
    for (const circulant_schedule::layer& layer : schedule.layers) {
        // A bit that is certainly zero leaves a check as if it were not there.
        int8_t hidden = 0;
        if (layer.missing_edge >= 0)
            hidden = std::exchange(
                beliefs[edges[layer.missing_edge].read + layer.missing_check],
                certainly_zero);
        with_degree(layer.degree, [&](auto degree) HWY_ATTR {
            update_block_row(degree, size, rule, edges, fresh, beliefs, messages);
        });
        if (layer.missing_edge >= 0) {
            int8_t* const bit =
                beliefs + edges[layer.missing_edge].write + layer.missing_check;
            bit[0] = bit[size] = hidden;
            const int vector = (size - 1) / byte_lanes - layer.missing_check / byte_lanes;
            messages[(vector * layer.degree + layer.missing_edge) * byte_lanes +
                     layer.missing_check % byte_lanes] = 0;
        }
        for (int i = 0; i < layer.merges; ++i)
            merge_change(*merges++, size, beliefs);
        edges += layer.degree;
        messages += layer.degree * (last_vector(size) + byte_lanes);
    }
}

bool block_row_holds(int degree, int size, const uint32_t* resting, const int8_t* beliefs)
{
    const byte_tag d;
    byte_vector failed = hn::Zero(d);
    auto within = hn::FirstN(d, size - last_vector(size));
    for (int check = last_vector(size); check >= 0; check -= byte_lanes) {
        byte_vector parity = hn::Set(d, degree % 2 == 1 ? -1 : 0);
        for (int i = 0; i < degree; ++i)
            parity = hn::Xor(parity, hn::LoadU(d, beliefs + resting[i] + check));
        failed = hn::Or(failed, hn::IfThenElseZero(within, parity));
        within = hn::FirstN(d, byte_lanes);
    }
    return hn::AllFalse(d, hn::Lt(failed, hn::Zero(d)));
}

bool circulants_hold(const circulant_schedule& schedule, int8_t* beliefs)
{
    const uint32_t* resting = schedule.resting.data();
    for (const circulant_schedule::layer& layer : schedule.layers) {
        int8_t unused = 0;
        int8_t& missing = layer.missing_edge >= 0
                              ? beliefs[resting[layer.missing_edge] + layer.missing_check]
                              : unused;
        const int8_t hidden = std::exchange(missing, certainly_zero);
        const bool holds = block_row_holds(layer.degree, schedule.size, resting, beliefs);
        missing = hidden;
        if (!holds)
            return false;
        resting += layer.degree;
    }
    return true;
}

circulant_check_kernels make_circulant_kernels()
{
    return { update_circulants, circulants_hold };
}

} // namespace
} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::memfec {

circulant_check_kernels circulant_check_kernels::choose()
{
    return MEMFEC_DISPATCH(make_circulant_kernels)();
}

} // namespace gr::memfec
#endif

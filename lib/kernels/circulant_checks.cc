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
using circulant_edge = circulant_schedule::edge;
constexpr int byte_lanes = hn::MaxLanes(byte_tag());
constexpr int8_t certainly_zero = -belief_format<int8_t>::certain;

int vectors_in(int size) { return (size + byte_lanes - 1) / byte_lanes; }

int wrapped(int position, int size)
{
    return position < size ? position : position - size;
}

HWY_INLINE void repeat_first_vector(int8_t* buffer, int size)
{
    hn::StoreU(hn::LoadU(byte_tag(), buffer), byte_tag(), buffer + size);
}

//! Returns the belief that stood there.
int8_t replace_belief(int8_t* buffer, int size, int position, int8_t belief)
{
    if (position < byte_lanes)
        buffer[size + position] = belief;
    return std::exchange(buffer[position], belief);
}

//! One block row, and where its part of each array starts.
struct block_row {
    int size;
    const circulant_edge* edges;
    const uint32_t* reads;
    int8_t** columns;
    int8_t** spares;
    int8_t* messages;
};

//! A block row's vectors of checks, as fast_rule::update_in_turn sees them.
template <class Degree>
struct check_vectors {
    Degree degree;
    block_row row;
    vector_array<const int8_t*, Degree> sources;

    check_vectors(Degree degree, const block_row& row)
        : degree(degree), row(row), sources(degree)
    {
        repeat(degree, [&](int i) { sources[i] = row.columns[row.edges[i].column]; });
    }
    HWY_INLINE int8_t* edge(std::size_t vector, int i) const
    {
        return row.messages + (vector * degree + i) * byte_lanes;
    }
    HWY_INLINE byte_vector belief(std::size_t vector, int i) const
    {
        return hn::LoadU(byte_tag(), sources[i] + row.reads[vector * degree + i]);
    }
    HWY_INLINE byte_vector message(int vector, int i) const
    {
        return hn::LoadU(byte_tag(), edge(vector, i));
    }
    HWY_INLINE void store(std::size_t vector,
                          int i,
                          byte_vector belief,
                          byte_vector message,
                          byte_vector answer) const
    {
        replace_message(byte_tag(),
                        belief,
                        message,
                        answer,
                        row.spares[i] + vector * byte_lanes,
                        edge(vector, i));
    }
    HWY_INLINE void look_ahead(int /*vector*/) const {}
};

template <class Degree>
HWY_FLATTEN HWY_NOINLINE void update_block_row(Degree degree,
                                               const fast_rule<byte_tag>& shared_rule,
                                               const block_row& row)
{
    const fast_rule<byte_tag> rule = shared_rule;
    const check_vectors<Degree> checks(degree, row);
    rule.update_in_turn(degree, vectors_in(row.size), checks);
    repeat(degree,
           [&](int i) HWY_ATTR { repeat_first_vector(row.spares[i], checks.row.size); });
}

//! Adds what a second edge on one column changed to the output of the first.
void merge_into_twin(const block_row& row, int second)
{
    const byte_tag d;
    const int size = row.size;
    const circulant_edge edge = row.edges[second];
    const int start = row.edges[edge.twin].start;
    const int8_t* const before = row.columns[edge.column];
    const int8_t* const after = row.spares[second];
    int8_t* const target = row.spares[edge.twin];
    for (int check = 0; check < size; check += byte_lanes) {
        const byte_vector change =
            hn::SaturatedSub(hn::LoadU(d, after + wrapped(check + edge.twin_start, size)),
                             hn::LoadU(d, before + wrapped(check + start, size)));
        hn::StoreU(
            hn::SaturatedAdd(hn::LoadU(d, target + check), change), d, target + check);
    }
    repeat_first_vector(target, size);
}

void update_circulants(const circulant_schedule& schedule,
                       int8_t** columns,
                       int8_t** spares,
                       int8_t* messages)
{
    const fast_rule<byte_tag> rule{ byte_tag() };
    const int size = schedule.size;
    block_row row{ size,    schedule.edges.data(), schedule.reads.data(), columns, spares,
                   messages };
    for (const circulant_schedule::layer layer : schedule.layers) {
        // A bit that is certainly zero leaves a check as if it were not there.
        int8_t hidden = 0;
        if (layer.missing_edge >= 0) {
            const circulant_edge& edge = row.edges[layer.missing_edge];
            const int position = wrapped(edge.start + layer.missing_check, size);
            hidden = replace_belief(columns[edge.column], size, position, certainly_zero);
        }
        with_degree(layer.degree,
                    [&](auto degree) HWY_ATTR { update_block_row(degree, rule, row); });
        if (layer.missing_edge >= 0) {
            replace_belief(spares[layer.missing_edge], size, layer.missing_check, hidden);
            const int vector =
                layer.missing_check / byte_lanes * layer.degree + layer.missing_edge;
            row.messages[vector * byte_lanes + layer.missing_check % byte_lanes] = 0;
        }

        for (int i = 0; layer.has_twins && i < layer.degree; ++i)
            if (row.edges[i].twin >= 0)
                merge_into_twin(row, i);
        for (int i = 0; i < layer.degree; ++i)
            if (row.edges[i].twin < 0)
                std::swap(columns[row.edges[i].column], spares[i]);
        row.edges += layer.degree;
        row.reads += layer.degree * vectors_in(size);
        row.messages += layer.degree * vectors_in(size) * byte_lanes;
    }
}

template <class Degree>
HWY_FLATTEN bool block_row_holds(Degree degree,
                                 int size,
                                 const circulant_edge* edges,
                                 const uint32_t* reads,
                                 int8_t* const* columns)
{
    const byte_tag d;
    byte_vector failed = hn::Zero(d);
    byte_vector parity = failed;
    for (int check = 0; check < size; check += byte_lanes, reads += degree) {
        failed = hn::Or(failed, parity);
        parity = hn::Set(d, degree % 2 == 1 ? -1 : 0);
        repeat(degree, [&](int i) HWY_ATTR {
            parity = hn::Xor(parity, hn::LoadU(d, columns[edges[i].column] + reads[i]));
        });
    }
    const auto within = hn::FirstN(d, (size - 1) % byte_lanes + 1);
    return hn::AllFalse(
        d, hn::Lt(hn::Or(failed, hn::IfThenElseZero(within, parity)), hn::Zero(d)));
}

bool circulants_hold(const circulant_schedule& schedule, int8_t* const* columns)
{
    const int size = schedule.size;
    const circulant_edge* edges = schedule.edges.data();
    const uint32_t* reads = schedule.resting_reads.data();
    bool holds = true;
    for (auto layer = schedule.layers.begin(); holds && layer != schedule.layers.end();
         ++layer) {
        int8_t hidden = certainly_zero;
        const auto swap_missing_bit = [&] {
            if (layer->missing_edge < 0)
                return;
            const circulant_edge& edge = edges[layer->missing_edge];
            const int position = wrapped(edge.resting_start + layer->missing_check, size);
            hidden = replace_belief(columns[edge.column], size, position, hidden);
        };
        swap_missing_bit();
        with_degree(layer->degree, [&](auto degree) HWY_ATTR {
            holds = block_row_holds(degree, size, edges, reads, columns);
        });
        swap_missing_bit();
        edges += layer->degree;
        reads += layer->degree * vectors_in(size);
    }
    return holds;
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

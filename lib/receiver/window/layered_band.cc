// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/window/layered_band.h"

#include <algorithm>

namespace gr::memfec {
namespace {

//! True if no two checks that are a multiple of `layers` apart join the same bit.
bool layers_are_disjoint(const check_polynomials& code, int layers)
{
    for (const auto& taps : code.phases)
        for (auto a = taps.begin(); a != taps.end(); ++a)
            for (auto b = taps.begin(); b != a; ++b)
                if (a->bit == b->bit && (a->delay - b->delay) % layers == 0)
                    return false;
    return true;
}

int fewest_layers(const check_polynomials& code)
{
    int layers = code.period();
    while (!layers_are_disjoint(code, layers))
        layers += code.period();
    return layers;
}

} // namespace

template <class T>
layered_band<T>::layered_band(const check_polynomials& code,
                              const rule_settings& rule,
                              int64_t length)
    : d_rule(rule), d_block_bits(code.block_bits), d_layers(fewest_layers(code)),
      d_reach(code.memory / d_layers + 1),
      d_kept(length / d_layers + 2 + d_reach + max_lanes),
      d_columns(2 * d_kept + max_lanes),
      // An odd number of cache lines spreads the rows over the cache's sets.
      d_stride(((d_columns / max_lanes + 2) | 1) * max_lanes)
{
    for (int layer = 0; layer < d_layers; ++layer) {
        for (const auto& tap : code.taps(layer)) {
            const int block = d_reach * d_layers + layer - tap.delay;
            d_offsets.push_back(belief_row(block % d_layers, tap.bit) + block / d_layers -
                                d_reach);
        }
        d_first_edge.push_back(d_offsets.size());
    }
    d_beliefs.resize(d_layers * d_block_bits * d_stride);
    d_messages.resize(d_offsets.size() * d_stride);
    restart();
}

template <class T>
void layered_band<T>::restart()
{
    d_first_round = -(d_reach / max_lanes + 2) * max_lanes;
    d_end = 0;
    d_holding = { 0, 0 };
    d_next_fails = false;
    for (auto row = d_beliefs.begin(); row != d_beliefs.end(); row += d_stride)
        std::fill_n(row, -d_first_round, -belief_format<T>::certain);
}

template <class T>
typename layered_band<T>::run layered_band<T>::run_of(block_range blocks, int layer) const
{
    const int64_t first = (blocks.first + d_layers - 1 - layer) / d_layers;
    const int64_t end = (blocks.end + d_layers - 1 - layer) / d_layers;
    return { static_cast<std::ptrdiff_t>(first - d_first_round),
             static_cast<int>(end - first),
             first * d_layers + layer };
}

template <class T>
band_layer layered_band<T>::layer_view(int layer) const
{
    const int first = d_first_edge[layer];
    return { d_first_edge[layer + 1] - first, &d_offsets[first], d_stride };
}

template <class T>
void layered_band<T>::make_room(int64_t blocks)
{
    if ((d_end + blocks) / d_layers - d_first_round < d_columns)
        return;
    const std::ptrdiff_t unneeded =
        (d_end + blocks) / d_layers + 1 - d_first_round - d_kept;
    const std::ptrdiff_t dropped = unneeded / max_lanes * max_lanes;
    for (volk::vector<T>* rows : { &d_beliefs, &d_messages })
        for (auto row = rows->begin(); row != rows->end(); row += d_stride)
            std::copy(row + dropped, row + d_columns, row);
    d_first_round += dropped;
}

template <class T>
void layered_band<T>::append(const T* beliefs, int64_t blocks)
{
    make_room(blocks);
    const block_range added{ d_end, d_end + blocks };
    d_end = added.end;
    for (int layer = 0; layer < d_layers; ++layer) {
        const run checks = run_of(added, layer);
        for (int edge = d_first_edge[layer]; edge < d_first_edge[layer + 1]; ++edge)
            std::fill_n(&d_messages[edge * d_stride + checks.column], checks.count, T{});
    }
    write(added, d_block_bits, beliefs);
}

template <class T>
void layered_band<T>::read(block_range blocks, int width, T* beliefs) const
{
    const std::ptrdiff_t round = d_layers * width;
    for (int layer = 0; layer < d_layers; ++layer) {
        const run dealt = run_of(blocks, layer);
        const std::ptrdiff_t first = (dealt.first_block - blocks.first) * width;
        for (int bit = 0; bit < width; ++bit) {
            const T* const row = &d_beliefs[belief_row(layer, bit) + dealt.column];
#pragma GCC unroll 8
            for (int i = 0; i < dealt.count; ++i)
                beliefs[first + bit + i * round] = row[i];
        }
    }
}

template <class T>
void layered_band<T>::write(block_range blocks, int width, const T* beliefs)
{
    const std::ptrdiff_t round = d_layers * width;
    for (int layer = 0; layer < d_layers; ++layer) {
        const run dealt = run_of(blocks, layer);
        const std::ptrdiff_t first = (dealt.first_block - blocks.first) * width;
        for (int bit = 0; bit < width; ++bit) {
            T* const row = &d_beliefs[belief_row(layer, bit) + dealt.column];
#pragma GCC unroll 8
            for (int i = 0; i < dealt.count; ++i)
                row[i] = beliefs[first + bit + i * round];
        }
    }
    // A block's bits join no earlier check than its own.
    if (blocks.first <= d_holding.end) {
        d_holding = { std::min(d_holding.first, blocks.first), blocks.first };
        d_next_fails = false;
    }
}

template <class T>
void layered_band<T>::update(block_range checks, sweep order)
{
    for (int i = 0; i < d_layers; ++i) {
        const int layer = order == sweep::forward ? i : d_layers - 1 - i;
        const run due = run_of(checks, layer);
        d_kernels.update(layer_view(layer),
                         d_rule,
                         due.column,
                         due.column + due.count,
                         d_beliefs.data(),
                         &d_messages[d_first_edge[layer] * d_stride]);
    }
    const int64_t untouched = std::min(d_holding.end, checks.first - d_reach * d_layers);
    d_holding = { std::min(d_holding.first, untouched), untouched };
    d_next_fails = false;
}

template <class T>
int64_t layered_band<T>::scan(block_range checks) const
{
    for (int layer = 0; layer < d_layers; ++layer) {
        const run due = run_of(checks, layer);
        const int failure =
            d_kernels.first_failure(layer_view(layer), due.count, &d_beliefs[due.column]);
        if (failure < due.count)
            checks.end = due.first_block + int64_t{ failure } * d_layers;
    }
    return checks.end;
}

template <class T>
int64_t layered_band<T>::first_failure(block_range checks)
{
    if (checks.first < d_holding.first || checks.first > d_holding.end) {
        d_holding = { checks.first, checks.first };
        d_next_fails = false;
    }
    if (!d_next_fails && d_holding.end < checks.end) {
        // Looking a vector ahead spares a window that moves in small steps most scans.
        const int64_t end =
            std::min(std::max(checks.end, d_holding.end + max_lanes * d_layers), d_end);
        d_holding.end = scan({ d_holding.end, end });
        d_next_fails = d_holding.end < end;
    }
    return std::min(d_holding.end, checks.end);
}

template <class T>
bool layered_band<T>::holds(int64_t check) const
{
    const band_layer layer = layer_view(check % d_layers);
    const T* const column = &d_beliefs[check / d_layers - d_first_round];
    bool even = true;
    for (int edge = 0; edge < layer.degree; ++edge) {
        const T belief = column[layer.offsets[edge]];
        if (belief == 0)
            return false;
        even ^= belief > 0;
    }
    return even;
}

template class layered_band<int8_t>;
template class layered_band<float>;

} // namespace gr::memfec

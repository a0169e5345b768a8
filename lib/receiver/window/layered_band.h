// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"
#include "kernels/band_checks.h"
#include "receiver/window/window_graph.h"

#include <volk/volk_alloc.hh>

#include <vector>

namespace gr::memfec {

/*!
 * The beliefs and check messages of the latest blocks of a convolutional code.
 *
 * Blocks are dealt into layers in turn, with so many layers that no two checks of one
 * share a bit: three for the built-in codes. Each bit of a layer's blocks has a row, and
 * each round of the deal a column, so a layer's checks read their bits as whole vectors.
 */
template <class T>
class layered_band : public window_graph
{
public:
    //! Keeps the checks of the last `length` blocks, and all of their bits.
    layered_band(const check_polynomials& code,
                 const rule_settings& rule,
                 int64_t length);

    //! Starts a stream. Every bit before it is zero.
    void restart();
    //! Adds up to `length` blocks whose checks have said nothing yet.
    void append(const T* beliefs, int64_t blocks);
    int64_t end() const { return d_end; }

    //! Copies the beliefs in the first `width` bits of each block, in stream order.
    void read(block_range blocks, int width, T* beliefs) const;
    void write(block_range blocks, int width, const T* beliefs);

    void update(block_range checks, sweep order) override;
    int64_t first_failure(block_range checks) override;
    bool holds(int64_t check) const override;

private:
    //! The blocks of a range that belong to one layer.
    struct run {
        std::ptrdiff_t column;
        int count;
        int64_t first_block;
    };

    run run_of(block_range blocks, int layer) const;
    band_layer layer_view(int layer) const;
    std::ptrdiff_t belief_row(int layer, int bit) const
    {
        return (layer * d_block_bits + bit) * d_stride;
    }
    void make_room(int64_t blocks);
    int64_t scan(block_range checks) const;

    band_check_kernels<T> d_kernels = band_check_kernels<T>::choose();
    rule_settings d_rule;
    int d_block_bits;
    int d_layers;
    //! Columns that a check reaches back, and that are kept when the rows are full.
    std::ptrdiff_t d_reach;
    std::ptrdiff_t d_kept;
    std::ptrdiff_t d_columns;
    std::ptrdiff_t d_stride;
    //! Each layer's edges: where their bits are, and the index of the layer's first.
    std::vector<std::ptrdiff_t> d_offsets;
    std::vector<int> d_first_edge = { 0 };
    volk::vector<T> d_beliefs;
    volk::vector<T> d_messages;

    //! The round of the deal that column 0 holds; a multiple of max_lanes.
    int64_t d_first_round = 0;
    int64_t d_end = 0;
    //! Checks known to hold since the beliefs last changed, and whether the next fails.
    block_range d_holding = { 0, 0 };
    bool d_next_fails = false;
};

} // namespace gr::memfec

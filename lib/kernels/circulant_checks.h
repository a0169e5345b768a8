// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/belief_format.h"

#include <vector>

namespace gr::memfec {

/*!
 * The code stage for one frame of a quasi-cyclic code: a block row's checks fill the
 * lanes.
 *
 * Each block column's beliefs stand in a buffer, followed by a copy of their first
 * vector, so that any rotation is a plain load. An edge reads the column's buffer, writes
 * a spare one in its own rotation, and swaps the two: stores are aligned and stay in the
 * cache.
 */
struct circulant_schedule {
    struct edge {
        int column;
        //! An earlier edge of this block row on the same column, or -1.
        int twin;
        //! Where check 0 reads: in the column's buffer, between iterations, and in this
        //! edge's output when it is merged into its twin's.
        int start;
        int resting_start;
        int twin_start;
    };
    struct layer {
        int degree = 0;
        bool has_twins = false;
        //! One check of one edge that the matrix lacks; -1 for none.
        int missing_edge = -1;
        int missing_check = 0;
    };

    int size = 0;
    int max_degree = 0;
    std::vector<layer> layers;
    std::vector<edge> edges;
    //! [layer][vector][edge]: where that vector of checks reads, for `start` and
    //! `resting_start`.
    std::vector<uint32_t> reads;
    std::vector<uint32_t> resting_reads;
};

struct circulant_check_kernels {
    //! Updates each check once. `columns` and `spares` point to the buffers, and are
    //! shuffled. `messages` has a vector for each of `reads`.
    void (*update)(const circulant_schedule& schedule,

                   int8_t** columns,
                   int8_t** spares,
                   int8_t* messages);

    //! Whether every check holds. Leaves the beliefs as it found them.
    bool (*satisfied)(const circulant_schedule& schedule, int8_t* const* columns);

    static circulant_check_kernels choose();
};

} // namespace gr::memfec

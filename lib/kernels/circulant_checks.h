// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/belief_format.h"

#include <vector>

namespace gr::memfec {

/*!
 * The code stage for one frame of a quasi-cyclic code: a block row's checks fill the
 * lanes.
 *
 * A block column's beliefs stand twice over, back to back, so that any rotation is a
 * plain load. Each edge reads the copy that the column's previous edge wrote, and writes
 * another in its own rotation. All offsets count from the start of the beliefs.
 */
struct circulant_schedule {
    struct edge {
        uint32_t read;
        uint32_t write;
    };
    //! Adds a second edge's change to a column that stands twice in one block row.
    struct merge {
        uint32_t target;
        uint32_t before;
        uint32_t after;
    };
    struct layer {
        int degree = 0;
        int merges = 0;
        //! One check of one edge that the matrix lacks; -1 for none.
        int missing_edge = -1;
        int missing_check = 0;
    };

    int size = 0;
    std::vector<layer> layers;
    std::vector<edge> edges;
    std::vector<merge> merges;
    //! Where each edge's beliefs stand between iterations.
    std::vector<uint32_t> resting;

    //! Bytes that each edge's messages take at most.
    int message_stride() const { return (size + max_lanes - 1) / max_lanes * max_lanes; }
};

struct circulant_check_kernels {
    //! Updates each check once. If `fresh`, the messages count as zero.
    void (*update)(const circulant_schedule& schedule,
                   bool fresh,
                   int8_t* beliefs,
                   int8_t* messages);

    //! Whether every check holds. Leaves the beliefs as it found them.
    bool (*satisfied)(const circulant_schedule& schedule, int8_t* beliefs);

    static circulant_check_kernels choose();
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/belief_format.h"
#include "kernels/rule_settings.h"

#include <vector>

namespace gr::memfec {

//! The checks in the order of their updates, in runs of one degree.
struct check_schedule {
    struct run {
        int degree;
        int checks;
    };
    std::vector<run> runs;
    //! The belief slot of each edge, check after check.
    std::vector<uint32_t> slots;
    int max_degree = 0;
};

//! One pass over the checks. Beliefs are [slot][lane], and messages [edge][lane].
template <class T>
struct check_pass {
    T* beliefs = nullptr;
    T* messages = nullptr;
    //! The messages of these lanes count as zero.
    lane_mask fresh = 0;
    rule_settings rule;
    //! Float only: if given, checks read these in place of the newest beliefs.
    const T* flooded = nullptr;
    //! Input that will soon be needed, and is fetched into the cache meanwhile.
    const void* upcoming = nullptr;
};

//! The code stage with one frame a lane.
template <class T>
struct lane_check_kernels {
    int lanes;

    void (*update)(const check_schedule& schedule, const check_pass<T>& pass);

    static lane_check_kernels choose();
};

} // namespace gr::memfec

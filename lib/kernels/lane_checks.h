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

//! The code stage with one frame a lane. Beliefs are [slot][lane], messages [edge][lane].
template <class T>
struct lane_check_kernels {
    int lanes;

    //! Updates each check once. Messages of `fresh` lanes count as zero. If `flooded` is
    //! given (float only), checks read it in place of the newest beliefs.
    void (*update)(const check_schedule& schedule,
                   const rule_settings& rule,
                   lane_mask fresh,
                   const T* flooded,
                   T* beliefs,
                   T* messages);

    //! Those of `lanes` in which every check holds.
    lane_mask (*satisfied)(const check_schedule& schedule,
                           const T* beliefs,
                           lane_mask lanes);

    static lane_check_kernels choose();
};

} // namespace gr::memfec

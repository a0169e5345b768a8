// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lane_checks.h"

namespace gr::memfec {

/*!
 * Hard decisions with one frame a lane. A code bit's decisions fill one word, a bit for
 * each lane, so that a whole frame's words stay in the nearest cache.
 *
 * A word may be shorter than a lane_mask; an array of those has room for any.
 */
template <class T>
struct lane_decision_kernels {
    //! Decides these slots, into the words from `first` on. Returns the lanes in which
    //! some belief is zero.
    lane_mask (*decide)(
        const int* slots, int count, const T* beliefs, int first, lane_mask* words);

    //! Those of `lanes` in which every check holds. The schedule's slots name words.
    lane_mask (*satisfied)(const check_schedule& schedule,
                           const lane_mask* words,
                           lane_mask lanes);

    //! Writes one lane of the first words, a bit a byte.
    void (*extract)(const lane_mask* words, int count, int lane, uint8_t* bits);

    static lane_decision_kernels choose();
};

} // namespace gr::memfec

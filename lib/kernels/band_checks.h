// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/belief_format.h"
#include "kernels/rule_settings.h"

#include <cstddef>

namespace gr::memfec {

//! Checks of a convolutional code that share no bit: edge e of check i joins the belief
//! at i + offsets[e]. Arrays need max_lanes spare values on each side.
struct band_layer {
    int degree;
    const std::ptrdiff_t* offsets;
    //! Edge e of check i has its message at i + e * stride.
    std::ptrdiff_t stride;
};

//! A layer's checks side by side in the lanes.
template <class T>
struct band_check_kernels {
    //! One iteration on the checks from `first` to `end`.
    void (*update)(const band_layer& layer,
                   const rule_settings& rule,
                   int first,
                   int end,
                   T* beliefs,
                   T* messages);

    //! The first check that the decisions fail or that has a zero belief, or `checks`.
    int (*first_failure)(const band_layer& layer, int checks, const T* beliefs);

    static band_check_kernels choose();
};

} // namespace gr::memfec

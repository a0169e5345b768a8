// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/belief_format.h"

namespace gr::memfec {

//! Turns LLRs into beliefs, and back into bits.
template <class T>
struct quantize_kernels {
    //! beliefs[i] = gain * llrs[i], within the format's input limit; NaN gives 0.
    void (*quantize)(const float* llrs, int count, float gain, T* beliefs);

    //! Writes each belief's decision, and returns whether none of them is zero.
    bool (*decide)(const T* beliefs, int count, uint8_t* bits);

    static quantize_kernels choose();
};

} // namespace gr::memfec

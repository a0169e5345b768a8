// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::memfec {

//! One forward-backward pass over one frame of a Markov source, with one state a lane.
struct wide_chain_pass {
    //! At least 1. A state's newest bit is its lowest.
    int order = 1;
    int steps = 0;
    //! P(bit t is 0 | state) is zero_probabilities[t * step_stride + state]. Keep each at
    //! least 1e-6 from 0 and from 1.
    const float* zero_probabilities = nullptr;
    std::size_t step_stride = 0;
    //! [steps] LLRs in, and extrinsic LLRs out.
    const float* priors = nullptr;
    float* answers = nullptr;
    //! [states] weights before the first step, and after the last; null means all equal.
    const float* forward = nullptr;
    const float* backward = nullptr;
};

struct wide_chain_kernels {
    //! Grows `workspace` as needed; checkpoints keep it to about sqrt(steps) state
    //! vectors once it would pass a few megabytes.
    void (*run)(const wide_chain_pass& pass, std::vector<float>& workspace);

    static wide_chain_kernels choose();
};

} // namespace gr::memfec

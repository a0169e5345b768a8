// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_batch.h"

#include <vector>

namespace gr::memfec {

//! Copies of some frames of a batch, to decode them a second time in another way.
class frame_subset
{
public:
    //! `states` is the number of values in one frame's state posteriors.
    frame_subset(const frame_batch& whole,
                 std::vector<std::size_t> frames,
                 std::size_t n,
                 std::size_t k,
                 std::size_t states = 0);
    frame_subset(const frame_subset&) = delete;
    frame_subset& operator=(const frame_subset&) = delete;

    const frame_batch& batch() const { return d_batch; }
    //! The copy of the i-th frame's input, which may be changed.
    float* values(std::size_t i) { return &d_values[i * d_batch.values_per_frame]; }

    //! Replaces the whole batch's results by those of the copies that decoded.
    void keep_successes() const;
    //! The same for the i-th copy, whether it decoded or not.
    void keep(std::size_t i) const;

private:
    frame_batch d_whole;
    frame_batch d_batch;
    std::vector<std::size_t> d_frames;
    std::size_t d_n;
    std::size_t d_k;
    std::size_t d_state_values;

    std::vector<float> d_values, d_prior, d_information_prior;
    std::vector<float> d_information_llrs, d_llrs, d_states;
    std::vector<uint8_t> d_known_states, d_bits, d_ok, d_codeword;
    std::vector<int32_t> d_iterations;
    std::vector<int64_t> d_edge_updates;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/records/bit_history.h"
#include "receiver/frame_batch.h"
#include "receiver/learning/channel_fitter.h"

#include <vector>

namespace gr::memfec {

//! False for a frame of nothing but zeros and erasures.
bool is_live_frame(const frame_batch& batch, std::size_t frame);

//! Copies of the latest frames and their results, which an update learns from.
class frame_window
{
public:
    frame_window(const code& code, const modulation& modulation);

    std::size_t capacity() const { return d_capacity; }
    std::size_t size() const { return d_ok.size(); }
    double ok_share() const;

    //! `position` is the number of the frame's first bit in the stream.
    void add(const frame_batch& batch, std::size_t frame, int64_t position);
    //! Drops the oldest frames, down to the capacity or to `frames`.
    void trim(std::size_t frames = SIZE_MAX);

    //! To decode the frames again; the results replace those kept.
    frame_batch batch();
    void mark_all_failed() { d_ok.assign(size(), 0); }
    //! Takes the results of a copy that decoded again, except where they are worse.
    void take_better(const frame_window& copy);
    //! Puts the frames' bits in their places in the stream's history.
    void correct(bit_history& history) const;
    bit_history own_history() const;

    //! Of the later half of a full window, which is enough for a blind search.
    sample_series later_samples() const;
    //! The latest frames that passed their checks, up to about this many samples.
    training_data confirmed(std::size_t most_samples = SIZE_MAX) const;
    sample_series unconfirmed() const;

private:
    int dimensions() const { return d_kind == input_kind::complex_samples ? 2 : 1; }
    int8_t firmness(std::size_t frame) const;
    sample_series inner_samples(std::size_t frame) const;

    code d_code;
    modulation d_modulation;
    std::size_t d_samples;
    std::size_t d_capacity;
    input_kind d_kind = input_kind::llrs;
    std::size_t d_values_per_frame = 0;
    std::vector<float> d_values;
    //! Empty unless the samples come with their true noise states.
    std::vector<uint8_t> d_known_states;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_ok;
    std::vector<int64_t> d_positions;
};

} // namespace gr::memfec

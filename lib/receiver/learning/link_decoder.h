// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/fixed_receiver.h"
#include "receiver/learning/sample_series.h"

namespace gr::memfec {

//! The sizes of one frame's rows in a batch.
struct frame_sizes {
    std::size_t n;
    std::size_t k;
    std::size_t samples;
    std::size_t noise_states;

    //! Some consecutive frames of a batch.
    frame_batch rows(frame_batch batch, std::size_t first, std::size_t count) const;
};

//! The link as it looks after whiten_frame: longer taps, and white noise.
receiver_options with_white_noise(receiver_options options);

//! Frames stay independent: a sample whose filter would reach into the last is erased.
void whiten_frame(const float* values,
                  std::size_t samples,
                  std::size_t dimensions,
                  const coefficients& whitening,
                  float* out);

//! A fixed receiver that also takes coloured noise: it whitens, and lengthens the taps.
class link_decoder
{
public:
    //! Posteriors are padded to `reported_states`, if the noise has fewer.
    link_decoder(const code& code, const receiver_options& options, int reported_states);

    const fixed_receiver& engine() const { return d_engine; }
    const frame_sizes& sizes() const { return d_sizes; }
    //! Falls back on equalizer `auto` if the chosen one cannot take these models.
    void set_models(const receiver_options& options);
    void decode(frame_batch batch);

private:
    void whiten(frame_batch& batch);
    void decode_and_pad_states(frame_batch batch);

    fixed_receiver d_engine;
    coefficients d_whitening;
    frame_sizes d_sizes;
    std::vector<float> d_whitened;
};

} // namespace gr::memfec

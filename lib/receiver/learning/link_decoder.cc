// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/link_decoder.h"

#include "receiver/learning/noise_fitter.h"

#include <cmath>
#include <stdexcept>

namespace gr::memfec {
namespace {

//! Bounds the copy that whitening makes.
constexpr std::size_t whitened_values = 1 << 21;

coefficients whitening_in(const receiver_options& options)
{
    return options.noise ? whitening_of(*options.noise) : coefficients{ 1 };
}

} // namespace

receiver_options with_white_noise(receiver_options options)
{
    if (options.noise && options.noise->whitening().size() > 1 && !options.taps.empty()) {
        options.taps = convolved(options.taps, whitening_of(*options.noise));
        options.noise = options.noise->coloured({ 1 });
    }
    return options;
}

void whiten_frame(const float* values,
                  std::size_t samples,
                  std::size_t dimensions,
                  const coefficients& whitening,
                  float* out)
{
    const sample_series white =
        sample_series(values, samples, dimensions).filtered(whitening);
    for (std::size_t i = 0; i < samples; ++i) {
        out[dimensions * i] = i + 1 < whitening.size() ? NAN : white.real[i];
        if (dimensions == 2)
            out[2 * i + 1] = white.imaginary[i];
    }
}

frame_batch
frame_sizes::rows(frame_batch batch, std::size_t first, std::size_t count) const
{
    const auto skip = [&](auto*& row, std::size_t width) {
        if (row)
            row += first * width;
    };
    skip(batch.values, batch.values_per_frame);
    skip(batch.side.prior, n);
    skip(batch.side.information_prior, k);
    skip(batch.side.states, samples);
    skip(batch.output.bits, k);
    skip(batch.output.ok, 1);
    skip(batch.output.iterations, 1);
    skip(batch.output.information_llrs, k);
    skip(batch.output.llrs, n);
    skip(batch.output.codeword, n);
    skip(batch.output.states, samples * noise_states);
    skip(batch.output.edge_updates, 1);
    batch.frames = count;
    return batch;
}

link_decoder::link_decoder(const code& code,
                           const receiver_options& options,
                           int reported_states)
    : d_engine(code, with_white_noise(options)),
      d_whitening(whitening_in(options)), d_sizes{ std::size_t(code.n()),
                                                   std::size_t(code.k()),
                                                   std::size_t(options.modulation.symbols(
                                                       code.n())),
                                                   std::size_t(reported_states) }
{
}

void link_decoder::set_models(const receiver_options& options)
{
    receiver_options white = with_white_noise(options);
    d_whitening = whitening_in(options);
    try {
        d_engine.set_models(white);
    } catch (const std::invalid_argument&) {
        white.equalizer = equalizer::automatic;
        d_engine.set_models(white);
    }
}

void link_decoder::whiten(frame_batch& batch)
{
    const std::size_t dimensions = batch.values_per_frame / d_sizes.samples;
    d_whitened.resize(batch.frames * batch.values_per_frame);
    for (std::size_t frame = 0; frame < batch.frames; ++frame)
        whiten_frame(batch.frame(frame),
                     d_sizes.samples,
                     dimensions,
                     d_whitening,
                     &d_whitened[frame * batch.values_per_frame]);
    batch.values = d_whitened.data();
}

void link_decoder::decode_and_pad_states(frame_batch batch)
{
    d_engine.decode(batch);
    if (!batch.output.states || batch.kind == input_kind::llrs)
        return;
    const std::size_t states = d_engine.options().noise->states();
    float* const posteriors = batch.output.states;
    for (std::size_t i = batch.frames * d_sizes.samples;
         states < d_sizes.noise_states && i-- > 0;)
        for (std::size_t s = d_sizes.noise_states; s-- > 0;)
            posteriors[i * d_sizes.noise_states + s] =
                s < states ? posteriors[i * states + s] : 0;
}

void link_decoder::decode(frame_batch batch)
{
    if (batch.kind == input_kind::llrs || d_whitening.size() == 1 || batch.frames == 0)
        return decode_and_pad_states(batch);
    const std::size_t most =
        std::max<std::size_t>(whitened_values / batch.values_per_frame, 64);
    for (std::size_t first = 0; first < batch.frames; first += most) {
        frame_batch part =
            d_sizes.rows(batch, first, std::min(most, batch.frames - first));
        whiten(part);
        decode_and_pad_states(part);
    }
}

} // namespace gr::memfec

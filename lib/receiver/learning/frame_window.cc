// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/frame_window.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

//! Enough to find a sigma to 0.3%.
constexpr std::size_t window_samples = 1 << 16;

} // namespace

bool is_live_frame(const frame_batch& batch, std::size_t frame)
{
    return std::any_of(batch.frame(frame), batch.frame(frame + 1), [](float x) {
        return std::isnormal(x);
    });
}

frame_window::frame_window(const code& code, const modulation& modulation)
    : d_code(code), d_modulation(modulation), d_samples(modulation.symbols(code.n())),
      d_capacity(std::max<std::size_t>(window_samples / d_samples, 1))
{
}

double frame_window::ok_share() const
{
    return std::count(d_ok.begin(), d_ok.end(), 1) / std::max<double>(size(), 1);
}

void frame_window::add(const frame_batch& batch, std::size_t frame, int64_t position)
{
    if (batch.kind != d_kind)
        trim(0);
    d_kind = batch.kind;
    d_values_per_frame = batch.values_per_frame;
    const uint8_t* const bits = batch.output.bits + frame * d_code.k();
    d_values.insert(d_values.end(), batch.frame(frame), batch.frame(frame + 1));
    if (batch.kind != input_kind::llrs && batch.side.states) {
        const uint8_t* const states = batch.side.states + frame * d_samples;
        d_known_states.insert(d_known_states.end(), states, states + d_samples);
    }
    d_bits.insert(d_bits.end(), bits, bits + d_code.k());
    d_ok.push_back(batch.output.ok[frame]);
    d_positions.push_back(position);
}

void frame_window::trim(std::size_t frames)
{
    const std::size_t dropped = size() - std::min({ frames, d_capacity, size() });
    const auto drop = [&](auto& rows, std::size_t width) {
        rows.erase(rows.begin(), rows.begin() + dropped * width);
    };
    drop(d_values, d_values_per_frame);
    drop(d_known_states, d_known_states.empty() ? 0 : d_samples);
    drop(d_bits, d_code.k());
    drop(d_ok, 1);
    drop(d_positions, 1);
}

frame_batch frame_window::batch()
{
    frame_batch frames{ d_kind, d_values.data(), d_values_per_frame, size(), {}, {} };
    frames.side.states = d_known_states.empty() ? nullptr : d_known_states.data();
    frames.output.bits = d_bits.data();
    frames.output.ok = d_ok.data();
    return frames;
}

void frame_window::take_better(const frame_window& copy)
{
    const std::size_t k = d_code.k();
    for (std::size_t frame = 0; frame < size(); ++frame) {
        if (d_ok[frame])
            continue;
        d_ok[frame] = copy.d_ok[frame];
        std::copy_n(&copy.d_bits[frame * k], k, &d_bits[frame * k]);
    }
}

int8_t frame_window::firmness(std::size_t frame) const
{
    return d_ok[frame] ? bit_history::certain : bit_history::guessed;
}

void frame_window::correct(bit_history& history) const
{
    const std::size_t k = d_code.k();
    for (std::size_t frame = 0; frame < size(); ++frame)
        history.replace(d_positions[frame], &d_bits[frame * k], k, firmness(frame));
}

bit_history frame_window::own_history() const
{
    bit_history history(d_bits.size());
    for (std::size_t frame = 0; frame < size(); ++frame)
        history.append(&d_bits[frame * d_code.k()], d_code.k(), firmness(frame));
    return history;
}

sample_series frame_window::later_samples() const
{
    const std::size_t frames = std::min(size(), (d_capacity + 1) / 2);
    return { &d_values[(size() - frames) * d_values_per_frame],
             frames * d_samples,
             dimensions() };
}

// A frame's ends are erased, since they echo symbols that may not be its neighbours'.
sample_series frame_window::inner_samples(std::size_t frame) const
{
    sample_series samples(&d_values[frame * d_values_per_frame], d_samples, dimensions());
    const std::size_t edge =
        std::min<std::size_t>(channel_fitter::farthest_lag, d_samples / 8);
    std::fill_n(samples.real.begin(), edge, NAN);
    std::fill_n(samples.real.rbegin(), edge, NAN);
    return samples;
}

training_data frame_window::confirmed(std::size_t most_samples) const
{
    training_data data;
    std::vector<uint8_t> bits;
    for (std::size_t frame = size(); frame-- > 0 && data.samples.size() < most_samples;) {
        if (!d_ok[frame])
            continue;
        data.samples.append(inner_samples(frame));
        const auto row = d_bits.begin() + frame * d_code.k();
        bits.insert(bits.end(), row, row + d_code.k());
    }
    const std::size_t frames = bits.size() / d_code.k();
    std::vector<uint8_t> sent(frames * d_code.n());
    d_code.encode(bits.data(), frames, sent.data());
    coefficients symbols(frames * d_samples);
    d_modulation.modulate(sent.data(), frames, d_code.n(), symbols.data());
    data.symbols =
        sample_series(reinterpret_cast<float*>(symbols.data()), symbols.size(), 2);
    if (dimensions() == 1)
        data.symbols.imaginary.clear();
    return data;
}

sample_series frame_window::unconfirmed() const
{
    sample_series samples;
    for (std::size_t frame = 0; frame < size(); ++frame)
        if (!d_ok[frame])
            samples.append(inner_samples(frame));
    return samples;
}

} // namespace gr::memfec

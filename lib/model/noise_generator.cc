// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/noise_generator.h"

#include "model/stable_law.h"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

namespace gr::memfec {
namespace {

constexpr std::size_t noise_chunk = 1024;

} // namespace

noise_generator::noise_generator(const noise_model& model,
                                 uint64_t seed,
                                 std::string_view salt)
    : d_model(model), d_chain(model), d_state_draws(seed, std::string(salt) + "/states"),
      d_value_draws(seed, std::string(salt) + "/values"),
      d_scale_draws(seed, std::string(salt) + "/scales")
{
}

void noise_generator::restart(uint64_t sample)
{
    d_sample = sample;
    d_chain.restart();
    d_coloured = {};
}

void noise_generator::set_model(const noise_model& model)
{
    state_chain chain(model);
    chain.continue_from(d_chain);
    d_chain = chain;
    d_model = model;
}

void noise_generator::apply(const float* in,
                            std::size_t count,
                            float* out,
                            uint8_t* states)
{
    apply_in_chunks<1>(in, count, out, states);
}

void noise_generator::apply(const std::complex<float>* in,
                            std::size_t count,
                            std::complex<float>* out,
                            uint8_t* states)
{
    apply_in_chunks<2>(
        reinterpret_cast<const float*>(in), count, reinterpret_cast<float*>(out), states);
}

template <int Parts>
void noise_generator::apply_in_chunks(const float* in,
                                      std::size_t count,
                                      float* out,
                                      uint8_t* states)
{
    std::array<uint32_t, noise_chunk> words;
    std::array<uint8_t, noise_chunk> walked{};
    for (std::size_t done = 0; done < count;) {
        const std::size_t size =
            std::min<std::size_t>(count - done, noise_chunk - d_sample % noise_chunk);
        if (d_model.states() > 1) {
            d_state_draws.words(d_sample, size, words.data());
            d_chain.walk(words.data(), size, walked.data());
        }
        if (d_model.sigmas().empty())
            flip<Parts>(in + Parts * done, walked.data(), size, out + Parts * done);
        else
            add<Parts>(in + Parts * done, walked.data(), size, out + Parts * done);
        if (states != nullptr)
            std::copy_n(walked.begin(), size, states + done);
        d_sample += size;
        done += size;
    }
}

template <int Parts>
void noise_generator::flip(const float* in,
                           const uint8_t* states,
                           std::size_t count,
                           float* out) const
{
    const std::vector<double>& chances = d_model.flip_probabilities();
    std::array<uint64_t, noise_model::most_states> thresholds;
    std::transform(chances.begin(), chances.end(), thresholds.begin(), word_threshold);
    std::array<uint32_t, Parts * noise_chunk> words;
    d_value_draws.words(Parts * d_sample, Parts * count, words.data());
    constexpr std::array<float, 2> sign = { 1.0F, -1.0F };
    for (std::size_t i = 0; i < Parts * count; ++i)
        out[i] = in[i] * sign[words[i] < thresholds[states[i / Parts]]];
}

template <int Parts>
void noise_generator::add(const float* in,
                          const uint8_t* states,
                          std::size_t count,
                          float* out)
{
    alignas(64) std::array<float, Parts * noise_chunk> noise;
    d_value_draws.gaussians(Parts * d_sample, Parts * count, noise.data());
    std::array<float, noise_model::most_states> levels;
    std::copy(d_model.sigmas().begin(), d_model.sigmas().end(), levels.begin());
    const bool is_white = d_model.whitening().size() == 1;
    if (is_white && d_model.states() == 1 && d_model.alpha() == 2) {
        const float sigma = levels[0];
        for (std::size_t j = 0; j < Parts * count; ++j)
            out[j] = in[j] + sigma * noise[j];
        return;
    }

    std::array<float, noise_chunk> sigmas;
    if (d_model.alpha() < 2)
        draw_stable_sigmas(count, sigmas.data());
    else
        for (std::size_t i = 0; i < count; ++i)
            sigmas[i] = levels[states[i]];
    for (std::size_t i = 0; i < count; ++i)
        for (std::size_t j = Parts * i; j < Parts * (i + 1); ++j)
            noise[j] *= sigmas[i];
    if (!is_white)
        return add_coloured<Parts>(in, noise.data(), count, out);
    for (std::size_t j = 0; j < Parts * count; ++j)
        out[j] = in[j] + noise[j];
}

template <int Parts>
void noise_generator::add_coloured(const float* in,
                                   const float* white,
                                   std::size_t count,
                                   float* out)
{
    const std::vector<std::complex<double>>& whitening = d_model.whitening();
    for (const std::complex<double> coefficient : whitening)
        if (Parts == 1 && coefficient.imag() != 0)
            throw std::invalid_argument(
                "noise with complex whitening needs complex samples");
    for (std::size_t i = 0; i < Parts * count; i += Parts) {
        std::complex<double> value(white[i], Parts == 2 ? white[i + Parts - 1] : 0);
        for (std::size_t j = whitening.size() - 1; j > 0; --j) {
            d_coloured[j] = d_coloured[j - 1];
            value -= whitening[j] * d_coloured[j];
        }
        d_coloured[0] = value;
        out[i] = in[i] + static_cast<float>(value.real());
        if constexpr (Parts == 2)
            out[i + 1] = in[i + 1] + static_cast<float>(value.imag());
    }
}

void noise_generator::draw_stable_sigmas(std::size_t count, float* sigmas) const
{
    constexpr double largest = 1e30; // keeps every sample a finite float
    std::array<uint32_t, 2 * noise_chunk> words;
    d_scale_draws.words(2 * d_sample, 2 * count, words.data());
    const auto uniform = [&](std::size_t i) { return (words[i] + 0.5) * 0x1p-32; };
    const double sigma = d_model.sigma();
    for (std::size_t i = 0; i < count; ++i) {
        const double scale =
            stable_scale(d_model.alpha(), uniform(2 * i), uniform(2 * i + 1));
        sigmas[i] = static_cast<float>(std::min(sigma * scale, largest));
    }
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/limiter.h"

#include "model/random_stream.h"

#include <limits>

namespace gr::memfec {
namespace {

//! Noiseless samples and unit noise, the same ones each time, to average over.
struct link_draws {
    static constexpr int count = 4096;
    std::vector<std::complex<float>> clean;
    std::vector<std::complex<float>> noise;

    link_draws(const std::vector<std::complex<float>>& taps,
               const std::vector<std::complex<float>>& points,
               int dimensions)
        : clean(count)
    {
        std::vector<uint32_t> symbols(count + taps.size());
        std::vector<float> gaussians(2 * count);
        random_stream(0, "limiter symbols").words(0, symbols.size(), symbols.data());
        random_stream(0, "limiter noise")
            .gaussians(0, gaussians.size(), gaussians.data());
        for (int i = 0; i < count; ++i) {
            for (std::size_t j = 0; j < taps.size(); ++j)
                clean[i] += taps[j] * points[symbols[i + j] % points.size()];
            noise.emplace_back(gaussians[2 * i],
                               dimensions == 2 ? gaussians[2 * i + 1] : 0.0F);
        }
    }
};

//! The samples that are kept, split into gain * signal and the rest (Bussgang).
struct gaussian_view {
    double kept = 0;
    double gain = 1;
    double variance = 1;

    double information() const { return kept * std::log1p(0.5 / variance); }
};

gaussian_view
view_after(bool blanks, float level, const noise_chain& noise, const link_draws& draws)
{
    gaussian_view view;
    double signal_power = 0;
    double correlation = 0;
    double output_power = 0;
    for (int state = 0; state < noise.states(); ++state) {
        const auto sigma = static_cast<float>(std::sqrt(noise.level(state)));
        const double weight = noise.share(state) / link_draws::count;
        for (int i = 0; i < link_draws::count; ++i) {
            const std::complex<double> clean = draws.clean[i];
            std::complex<double> sample = draws.clean[i] + sigma * draws.noise[i];
            const double size = std::sqrt(std::norm(sample));
            if (size > level && blanks)
                continue;
            if (size > level)
                sample *= level / size;
            view.kept += weight;
            signal_power += weight * std::norm(clean);
            correlation +=
                weight * (sample.real() * clean.real() + sample.imag() * clean.imag());
            output_power += weight * std::norm(sample);
        }
    }
    if (correlation <= 0)
        return {};
    view.gain = correlation / signal_power;
    const double rest = output_power / (view.gain * view.gain) - signal_power;
    view.variance = std::max(rest / view.kept / noise.dimensions(), 1e-6);
    return view;
}

} // namespace

limiter::limiter(bool blanks,
                 float level,
                 const noise_chain& noise,
                 const std::vector<std::complex<float>>& taps,
                 const std::vector<std::complex<float>>& points)
    : d_blanks(blanks), d_level(level)
{
    const link_draws draws(taps, points, noise.dimensions());
    if (level == 0) {
        double most = -1;
        for (int step = -8; step < 32; ++step) {
            const float candidate = std::pow(1.1F, step);
            const double information =
                view_after(blanks, candidate, noise, draws).information();
            if (information > most) {
                most = information;
                d_level = candidate;
            }
        }
    }
    const gaussian_view view = view_after(blanks, d_level, noise, draws);
    d_signal_gain = static_cast<float>(view.gain);
    d_variance = view.variance;
}

void limiter::apply(waveform& samples) const
{
    const float beyond = d_blanks ? std::numeric_limits<float>::quiet_NaN() : d_level;
    for (int i = 0; i < samples.size(); ++i) {
        const float size = std::sqrt(std::norm(samples[i]));
        samples.set(
            i, samples[i] * ((size > d_level ? beyond / size : 1.0F) / d_signal_gain));
    }
}

} // namespace gr::memfec

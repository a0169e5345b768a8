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

//! Calls visit(weight, clean, limited) for each draw that is not blanked.
template <class Visit>
void for_each_kept(bool blanks,
                   float level,
                   const noise_chain& noise,
                   const link_draws& draws,
                   Visit visit)
{
    for (int state = 0; state < noise.states(); ++state) {
        const auto sigma = static_cast<float>(std::sqrt(noise.level(state)));
        for (int i = 0; i < link_draws::count; ++i) {
            const std::complex<double> sample = draws.clean[i] + sigma * draws.noise[i];
            const double size = std::sqrt(std::norm(sample));
            if (size <= level || !blanks)
                visit(noise.share(state) / link_draws::count,
                      std::complex<double>(draws.clean[i]),
                      size <= level ? sample : sample * (level / size));
        }
    }
}

double dot(std::complex<double> a, std::complex<double> b)
{
    return a.real() * b.real() + a.imag() * b.imag();
}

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
    for_each_kept(
        blanks, level, noise, draws, [&](double weight, auto clean, auto limited) {
            view.kept += weight;
            signal_power += weight * std::norm(clean);
            correlation += weight * dot(clean, limited);
            output_power += weight * std::norm(limited);
        });
    if (correlation <= 0)
        return {};
    view.gain = correlation / signal_power;
    const double rest = output_power / (view.gain * view.gain) - signal_power;
    view.variance = std::max(rest / view.kept / noise.dimensions(), 1e-6);
    return view;
}

double least_distance(const std::vector<std::complex<float>>& points)
{
    double least = 2;
    for (std::size_t i = 0; i < points.size(); ++i)
        for (std::size_t j = 0; j < i; ++j)
            least = std::min<double>(least, std::abs(points[i] - points[j]));
    return least;
}

//! What is left has heavier tails than a Gaussian, so its own variance would make the
//! decoder too sure. This one gives the LLRs between neighbouring points the least
//! cross-entropy.
double calibrated_variance(bool blanks,
                           float level,
                           const noise_chain& noise,
                           const link_draws& draws,
                           const gaussian_view& view,
                           double distance)
{
    double best = view.variance;
    double least = std::numeric_limits<double>::infinity();
    for (int step = 0; step < 24; ++step) {
        const double variance = view.variance * std::pow(1.12, step);
        double loss = 0;
        for_each_kept(
            blanks, level, noise, draws, [&](double weight, auto clean, auto limited) {
                const double outward = dot(limited / view.gain - clean, clean) /
                                       std::sqrt(std::norm(clean) + 1e-12);
                const double llr = distance * (distance / 2 + outward) / variance;
                loss +=
                    weight * (std::max(-llr, 0.0) + std::log1p(std::exp(-std::abs(llr))));
            });
        if (loss >= least)
            break;
        least = loss;
        best = variance;
    }
    return best;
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
    d_variance =
        calibrated_variance(blanks, d_level, noise, draws, view, least_distance(points));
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

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/decision_feedback.h"

namespace gr::memfec {
namespace {

class slicer
{
public:
    explicit slicer(const channel_plan& plan) : d_points(plan.points)
    {
        for (const std::complex<float> point : d_points)
            d_received.push_back(plan.taps[plan.delay] * point);
    }

    //! Zero for an erased sample.
    std::complex<float> operator()(std::complex<float> sample) const
    {
        std::size_t nearest = 0;
        float least = std::norm(sample - d_received[0]);
        for (std::size_t i = 1; i < d_received.size(); ++i) {
            const float distance = std::norm(sample - d_received[i]);
            nearest = distance <= least ? i : nearest;
            least = std::min(least, distance);
        }
        return std::isnan(least) ? 0.0F : d_points[nearest];
    }

private:
    const std::vector<std::complex<float>>& d_points;
    std::vector<std::complex<float>> d_received;
};

} // namespace

void slice_symbols(const channel_plan& plan, const waveform& samples, waveform& symbols)
{
    const slicer slice(plan);
    for (int i = 0; i < samples.size(); ++i)
        symbols.set(i, slice(samples[i]));
}

void slice_with_feedback(const channel_plan& plan, waveform& samples, waveform& symbols)
{
    const slicer slice(plan);
    const int echoes = static_cast<int>(plan.taps.size()) - plan.delay - 1;
    for (int i = 0; i < samples.size(); ++i) {
        std::complex<float> sample = samples[i];
        for (int age = 1; age <= std::min(echoes, i); ++age)
            sample -= plan.taps[plan.delay + age] * symbols[i - age];
        samples.set(i, sample);
        symbols.set(i, slice(sample));
    }
}

void decide_symbols(const channel_plan& plan,
                    const std::vector<float>& llrs,
                    waveform& symbols)
{
    if (!symbols.is_complex()) {
        std::transform(llrs.begin(), llrs.end(), symbols.real.begin(), [](float llr) {
            return llr >= 0 ? 1.0F : -1.0F;
        });
        return;
    }
    std::size_t bit = 0;
    for (int i = 0; i < symbols.size(); ++i) {
        int label = 0;
        for (int b = 0; b < plan.trellis.shape.bits_per_symbol; ++b, ++bit)
            label = 2 * label + (bit < llrs.size() && llrs[bit] >= 0);
        symbols.set(i, plan.points[label]);
    }
}

void cancel_echoes(const channel_plan& plan, const waveform& symbols, waveform& samples)
{
    for (int j = 0; j < static_cast<int>(plan.taps.size()); ++j)
        if (j != plan.delay)
            samples.add(-plan.taps[j], symbols, plan.delay - j);
}

void cancel_signal(const channel_plan& plan, const waveform& symbols, waveform& samples)
{
    cancel_echoes(plan, symbols, samples);
    samples.add(-plan.taps[plan.delay], symbols, 0);
}

} // namespace gr::memfec

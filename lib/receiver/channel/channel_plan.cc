// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/channel_plan.h"

#include "receiver/settle_options.h"

namespace gr::memfec {
namespace {

float unit_energy_gain(const std::vector<std::complex<float>>& taps)
{
    double energy = 0;
    for (const std::complex<double> tap : taps)
        energy += std::norm(tap);
    return static_cast<float>(1 / std::sqrt(energy));
}

//! The noiseless sample for every run of symbols that the taps span.
std::vector<std::complex<float>>
branch_means(const std::vector<std::complex<float>>& taps,
             const std::vector<std::complex<float>>& points)
{
    std::vector<std::complex<float>> means = { 0.0F };
    for (const std::complex<float> tap : taps) {
        std::vector<std::complex<float>> longer;
        for (const std::complex<float> older : points)
            for (const std::complex<float> newer : means)
                longer.push_back(newer + tap * older);
        means = std::move(longer);
    }
    return means;
}

} // namespace

channel_plan::channel_plan(int bits,
                           const receiver_options& settled,
                           bool complex,
                           bool keep_states)
    : samples(settled.modulation.symbols(bits)), complex(complex),
      noise_method(settled.noise_method), equalizer(settled.equalizer),
      points(settled.modulation.points()), gain(unit_energy_gain(settled.taps)),
      taps(settled.taps), delay(settled.delay),
      noise(*settled.noise, gain, complex ? 2 : 1)
{
    for (std::complex<float>& tap : taps)
        tap *= gain * static_cast<float>(settled.polarity);
    if (noise_method == noise_method::average) {
        noise = noise.averaged();
    } else if (noise_method == noise_method::clip ||
               noise_method == noise_method::blank) {
        limiter.emplace(noise_method == noise_method::blank,
                        settled.clip_level * gain,
                        noise,
                        taps,
                        points);
        noise = noise_chain::gaussian(limiter->variance(), noise.dimensions());
    } else if (noise_method == noise_method::mixture ||
               noise_method == noise_method::maxlog) {
        noise = noise.without_memory();
    }

    trellis.shape.bits_per_symbol = settled.modulation.bits_per_symbol();
    build_trellis(keep_states);
    iterates = settled.iterate_channel && (observes_beliefs() || needs_trellis());
}

void channel_plan::build_trellis(bool keep_states)
{
    if (is_linear()) {
        branches.means = points;
    } else if (feeds_back()) {
        branches.means = branch_means({ taps[delay] }, points);
    } else {
        branches.means = branch_means(taps, points);
        lead = delay;
    }
    trellis.shape.histories = static_cast<int>(branches.means.size() / points.size());

    const bool own_slopes = is_linear() || decides_states();
    const bool hidden = !own_slopes && (keep_states || noise.has_memory());
    branches.erased_costs =
        (hidden ? noise : noise_chain::gaussian(1, 1)).attach_to(trellis);
    branches.mixture = !own_slopes && !hidden && noise.states() > 1;
    branches.largest_term = noise_method == noise_method::maxlog;
    for (int state = 0; state < (own_slopes ? 1 : noise.states()); ++state) {
        cost_term term = noise.term(state);
        term.offset +=
            hidden ? branches.erased_costs[state] : cost_of(noise.share(state));
        branches.terms.push_back(term);
    }
}

bool channel_plan::feeds_back() const
{
    return taps.size() > 1 && memfec::feeds_back(equalizer);
}

bool channel_plan::is_linear() const
{
    return taps.size() > 1 &&
           (equalizer == equalizer::mmse || equalizer == equalizer::zf);
}

bool channel_plan::decides_states() const
{
    return noise.states() > 1 && (noise_method == noise_method::viterbi ||
                                  noise_method == noise_method::one_step ||
                                  noise_method == noise_method::threshold ||
                                  noise_method == noise_method::genie);
}

bool channel_plan::observes_beliefs() const
{
    const bool tracks_states =
        decides_states() &&
        (noise_method == noise_method::viterbi || noise_method == noise_method::one_step);
    return tracks_states || (feeds_back() && equalizer != equalizer::dfe) ||
           (is_linear() && equalizer == equalizer::mmse);
}

bool channel_plan::is_proportional() const
{
    return taps.size() == 1 && noise.states() == 1 && !noise.flips() && !limiter &&
           (points == modulation::bpsk().points() ||
            points == modulation::qpsk().points());
}

bool channel_plan::needs_trellis() const
{
    return trellis.shape.branches() > 2 && !is_proportional();
}

} // namespace gr::memfec

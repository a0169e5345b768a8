// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/channel_learner.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

constexpr std::size_t monitored_samples = 4096;
//! In nats, at one update and on average: a gain that is off by 8%, or by 3%.
constexpr double sudden_misfit = 22;
constexpr double slow_misfit = 3;
constexpr uint64_t frames_between_refits = 1 << 19;

//! Learned taps include the polarity, as the samples do.
coefficients times_polarity(coefficients taps, int polarity)
{
    for (auto& tap : taps)
        tap *= static_cast<float>(polarity);
    return taps;
}

} // namespace

bool channel_learner::back_off::is_due(int longest_pause)
{
    if (++skipped < std::min(1 << 2 * std::min(failures, 8), longest_pause))
        return false;
    skipped = 0;
    return true;
}

channel_learner::channel_learner(const code& code,
                                 const receiver_options& options,
                                 int dimensions)
    : d_options(options), d_dimensions(dimensions),
      d_samples_per_frame(options.modulation.symbols(code.n())), d_fitter(code, options),
      d_search(code, options, d_fitter)
{
    d_estimate.taps = times_polarity(options.taps, options.polarity);
    d_estimate.delay = options.delay;
}

receiver_options channel_learner::options_with(const channel_estimate& estimate) const
{
    receiver_options options = d_options;
    if (options.learn_noise)
        options.noise = estimate.noise;
    options.taps = times_polarity(estimate.taps, options.polarity);
    options.taps.insert(options.taps.begin(), std::max(-estimate.delay, 0), 0.0F);
    options.delay = std::max(estimate.delay, 0);
    options.taps.resize(std::max<std::size_t>(options.taps.size(), options.delay + 1));
    return options;
}

receiver_options
channel_learner::options_for_decoding(const channel_estimate& estimate) const
{
    return options_with(d_fitter.cautious(estimate, d_dimensions));
}

bool channel_learner::knows_little(const frame_window& window, uint64_t frame) const
{
    return d_just_acquired ||
           (d_refitted_at < 2 * window.capacity() && frame >= 2 * d_refitted_at);
}

bool channel_learner::realign(const frame_window& window, uint64_t frame)
{
    const int shift = knows_little(window, frame)
                          ? d_search.misalignment(window.later_samples(), d_estimate)
                          : 0;
    d_estimate.delay -= shift;
    return shift != 0;
}

bool channel_learner::follow(const frame_window& window, uint64_t frame)
{
    d_has_signal = true;
    // Only a refit notices that a rare noise state is no longer worth its cost.
    const int states = d_estimate.noise.states();
    const bool is_due = states > 1 && frame >= d_refitted_at + frames_between_refits;
    if (!knows_little(window, frame) && !is_due) {
        const double nats =
            d_fitter.misfit(window.confirmed(monitored_samples), d_estimate);
        d_lasting_misfit += (nats - d_lasting_misfit) / 8;
        const double parameters = states * states + d_estimate.taps.size();
        if (nats < sudden_misfit + parameters &&
            d_lasting_misfit < slow_misfit + parameters)
            return false;
    }
    refit(window, frame);
    d_just_acquired = false;
    return true;
}

void channel_learner::refit(const frame_window& window, uint64_t frame)
{
    const training_data latest = window.confirmed();
    // Where most frames fail, those left may be no frames at all.
    const sample_series unconfirmed =
        window.ok_share() >= 0.5 ? window.unconfirmed() : sample_series();
    training_data known = latest;
    const sample_levels levels = levels_of(latest.samples);
    if (d_earlier.samples.size() > 0 && frame >= d_refitted_at + window.size() &&
        d_fitter.is_same_link(d_earlier, latest, d_estimate))
        known.append(d_earlier);
    d_estimate = d_fitter.fit(known, unconfirmed, d_estimate);
    d_earlier = latest;
    d_levels = levels;
    d_refitted_at = frame;
    d_lasting_misfit = 0;
    d_has_signal = d_has_decoded = true;
    d_thorough_searches = d_stranger_searches = {};
}

std::optional<blind_search::finding> channel_learner::acquire(const frame_window& window)
{
    const sample_series samples = window.later_samples();
    const bool is_full = 2 * window.size() >= window.capacity();
    const bool thorough = !is_full || d_thorough_searches.is_due(16);
    const blind_search::finding found =
        d_search.search(samples, d_estimate, d_has_signal || d_has_decoded, thorough);
    if (is_full && thorough)
        d_thorough_searches.note(found.ok_share > 0);
    d_stranger_searches.failures = std::min(d_stranger_searches.failures, 4);
    d_has_signal = found.is_significant();
    // A pause in the signal is no reason to forget the link.
    if (d_has_decoded && !found.is_significant())
        return {};
    d_just_acquired = true;
    d_estimate = found.channel;
    d_levels = levels_of(samples);
    return found;
}

bool channel_learner::levels_differ(const sample_levels& a, const sample_levels& b) const
{
    const double limit = 0.08 + 3.5 / std::sqrt(d_samples_per_frame);
    const double louder = std::log(a.median / b.median);
    const double wider = std::log(a.upper / b.upper) - louder;
    // A frame with many impulses is wider and a little louder too, and is no stranger to
    // noise that has them.
    if (d_estimate.noise.states() > 1 && d_has_decoded)
        return !(louder > -limit && louder < 2 * limit);
    return !(std::abs(louder) < limit) || std::abs(wider) > limit / 2;
}

bool channel_learner::is_stranger(const sample_series& frame) const
{
    const sample_levels levels = levels_of(frame);
    const double loudest_noise = d_estimate.noise.sigmas().back() *
                                 static_cast<double>(d_estimate.noise.whitening().size());
    return levels_differ(levels, d_levels) ||
           (d_options.learn_noise &&
            levels.peak > 2 * d_levels.upper + 6 * loudest_noise);
}

std::optional<blind_search::finding>
channel_learner::study_stranger(const sample_series& frame)
{
    const sample_levels levels = levels_of(frame);
    const bool is_new =
        d_stranger_searches.failures < 10 && levels_differ(levels, d_last_stranger);
    if (!d_stranger_searches.is_due(256) && !is_new)
        return {};
    d_last_stranger = levels;
    const blind_search::finding found = d_search.search(frame, d_estimate, false, true);
    d_stranger_searches.note(found.ok_share > 0);
    if (!found.is_significant())
        return {};
    return found;
}

} // namespace gr::memfec

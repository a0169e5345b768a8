// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/blind_search.h"

#include "model/source_fitter.h"
#include "receiver/learning/regression.h"

#include <algorithm>
#include <cmath>
#include <set>

namespace gr::memfec {
namespace {

constexpr std::size_t blind_samples = 8192;
constexpr int blind_steps = 16;
constexpr int most_steps_with_code = 20;
//! Below this, a score is no reason to leave the plainest guess.
constexpr double suggestive_score = 7;
constexpr int highest_blind_order = 4;

//! How many turns about the origin map the constellation onto itself.
int symmetry_of(const modulation& modulation)
{
    const coefficients& points = modulation.points();
    for (int order = 16; order > 1; --order) {
        const std::complex<float> turn = std::polar<float>(1, 2 * M_PI / order);
        const auto stays = [&](std::complex<float> point) {
            return std::any_of(points.begin(), points.end(), [&](auto other) {
                return std::abs(point * turn - other) < 0.02F;
            });
        };
        if (std::all_of(points.begin(), points.end(), stays))
            return order;
    }
    return 1;
}

//! The carrier's phase, up to the constellation's symmetry, by the power law.
float phase_of(const sample_series& samples, const modulation& modulation, float limit)
{
    const int order = symmetry_of(modulation);
    const auto raised = [&](std::complex<float> x) {
        return std::polar<double>(std::norm(x), order * std::arg(x));
    };
    std::complex<double> seen = 0, sent = 0;
    for (std::size_t i = 0; i < samples.size(); ++i)
        if (std::abs(samples[i]) < limit)
            seen += raised(samples[i]);
    for (const auto point : modulation.points())
        sent += raised(point);
    return static_cast<float>(std::arg(seen * std::conj(sent)) / order);
}

//! Over how many samples echoes, or coloured noise, correlate them; 1 if not at all.
int correlated_span(sample_series samples)
{
    const float limit = 4 * levels_of(samples).median;
    const float_series powers = samples.powers();
    for (std::size_t i = 0; i < samples.size(); ++i)
        if (!(powers[i] < limit * limit))
            samples.set(i, NAN);
    const float_series weights(samples.size(),
                               8 * samples.dimensions() / (limit * limit));
    int lag = channel_fitter::most_taps - 1;
    const regression lags(samples, samples, weights, 1, lag, true);
    while (lag > 0 && lags.solve(lag, 1).nats < 8 + 0.001 * samples.size())
        --lag;
    return lag + 1;
}

channel_estimate turned(channel_estimate estimate, std::complex<float> turn)
{
    for (auto& tap : estimate.taps)
        tap *= turn;
    return estimate;
}

std::size_t strongest_tap(const coefficients& taps)
{
    return std::max_element(taps.begin(),
                            taps.end(),
                            [](auto a, auto b) { return std::norm(a) < std::norm(b); }) -
           taps.begin();
}

//! The channel with the same spectrum and strongest tap, and its echoes on the other
//! side.
channel_estimate mirrored(channel_estimate estimate)
{
    const int strongest = strongest_tap(estimate.taps);
    const std::complex<float> main = estimate.taps[strongest];
    std::reverse(estimate.taps.begin(), estimate.taps.end());
    for (auto& tap : estimate.taps)
        tap = std::conj(tap) * main / std::conj(main);
    estimate.delay += static_cast<int>(estimate.taps.size()) - 1 - 2 * strongest;
    return estimate;
}

sample_series latest_part(const sample_series& samples)
{
    return samples.part(samples.size() - std::min(samples.size(), blind_samples),
                        blind_samples);
}

} // namespace

blind_search::blind_search(const code& code,
                           const receiver_options& options,
                           channel_fitter& fitter)
    : d_fitter(fitter), d_known_source(options.source),
      d_learns_source(options.learn_source), d_quick_judge(code, options.modulation, 4),
      d_full_judge(code, options.modulation, 20)
{
}

// Takes the link to be near the code's threshold: if it is better, that does no harm.
channel_estimate blind_search::first_guess(const sample_series& samples,
                                           channel_estimate shape) const
{
    const sample_levels levels = levels_of(samples);
    const float limit = 4 * levels.median;
    double total = 0, count = 0;
    for (const float power : samples.powers()) {
        if (power > 0 && power <= limit * limit) {
            total += power;
            count += 1;
        }
    }
    const int dimensions = samples.dimensions();
    const double power = count > 0 ? total / count : 1;
    const double snr = d_fitter.threshold_snr(dimensions);
    const double sigma = std::sqrt(power / (1 + snr) / dimensions);
    const auto gain =
        static_cast<float>(std::sqrt(power * snr / (1 + snr) / energy_of(shape.taps)));

    std::complex<float> turn = 1;
    if (dimensions == 2) {
        const std::complex<float> main = shape.taps[strongest_tap(shape.taps)];
        sample_series unturned = samples.filtered({ std::abs(main) / main });
        turn = std::polar(1.0F, phase_of(unturned, d_fitter.modulation(), limit));
    }
    const int states = levels.peak > 60 * levels.median   ? 4
                       : levels.peak > 10 * levels.median ? 3
                                                          : 2;
    shape.noise = noise_fitter::ladder(states, sigma, levels.peak)
                      .coloured(shape.noise.whitening());
    return turned(shape, gain * turn);
}

channel_estimate blind_search::fit_blindly(const sample_series& samples,
                                           const channel_estimate& shape)
{
    const sample_series part = latest_part(samples);
    channel_estimate estimate = first_guess(part, shape);
    const int steps = blind_steps * (shape.taps.size() > 1 ? 2 : 1);
    for (int step = 0; step < steps; ++step)
        estimate = d_fitter.improve(part, d_fitter.draw(part, estimate), estimate);
    return estimate;
}

std::vector<std::vector<channel_estimate>>
blind_search::shapes_by_cost(const channel_estimate& current) const
{
    std::vector<std::vector<channel_estimate>> groups(3);
    channel_estimate coloured = d_fitter.learns_shape() ? channel_estimate{} : current;
    coloured.noise = coloured.noise.coloured({ 1, 0, 0 });
    if (d_fitter.learns_whitening() &&
        d_fitter.longest_channel() >= static_cast<int>(coloured.taps.size()) + 2)
        groups[0].push_back(coloured);

    const int longest = std::min(channel_fitter::most_taps,
                                 __builtin_ctz(path_sampler::most_paths) /
                                     d_fitter.modulation().bits_per_symbol());
    // EM grows the echoes out of a single tap, at the start or in the middle.
    for (const int length : { 2, 3, longest > 3 ? longest : 0 }) {
        if (!d_fitter.learns_shape() || length == 0 || length > longest)
            continue;
        for (const int spike : std::set{ 0, (length - 1) / 2 }) {
            channel_estimate& shape = groups[std::min(length, 4) - 2].emplace_back();
            shape.taps.assign(length, 0);
            shape.taps[spike] = 1;
            shape.delay = spike;
        }
    }
    return groups;
}

void blind_search::add_alignments(const sample_series& samples,
                                  const channel_estimate& estimate,
                                  std::vector<finding>& guesses)
{
    const int turns = samples.dimensions() == 1 ? 2 : symmetry_of(d_fitter.modulation());
    const int farthest = d_fitter.learns_shape() ? channel_fitter::farthest_lag : 0;
    const int main_lag = static_cast<int>(strongest_tap(estimate.taps)) - estimate.delay;
    for (int turn = 0; turn < turns; ++turn) {
        const channel_estimate guess = turned(
            estimate,
            2 * turn == turns ? -1.0F : std::polar<float>(1, 2 * M_PI * turn / turns));
        const std::vector<float> llrs = d_fitter.draw(samples, guess).llrs;
        for (int step = 0; step <= 2 * farthest; ++step) {
            const int shift = step % 2 ? (step + 1) / 2 : -step / 2;
            if (shift != 0 && (main_lag + shift < -2 || main_lag + shift > farthest))
                continue;
            const code_verdict verdict = d_quick_judge.judge(llrs, shift);
            if (shift != 0 && verdict.score < suggestive_score)
                continue;
            // A code whose checks all have even degree cannot tell the sign.
            // Nor can a blank frame tell the delay.
            const double preference = (turn == 0 ? 1.03 : 1) * (shift == 0 ? 1.02 : 1);
            guesses.push_back(
                { guess, {}, preference * verdict.score, verdict.ok_share });
            guesses.back().channel.delay -= shift;
            if (verdict.ok_share > 0.5)
                return;
        }
    }
}

blind_search::finding blind_search::fit_with_code(const sample_series& samples,
                                                  channel_estimate estimate)
{
    finding best{ estimate };
    std::optional<source_model> source = d_known_source;
    std::vector<float> priors;
    for (int step = 0, idle = 0; step < most_steps_with_code && idle < 3; ++step) {
        const drawn_path path = d_fitter.draw(samples, estimate, priors);
        d_full_judge.set_source(source);
        code_verdict verdict = d_full_judge.judge(path.llrs);
        const finding next{ estimate, source, verdict.score, verdict.ok_share };
        idle = next.merit() > 1.01 * best.merit() ? 0 : idle + 1;
        if (next.merit() > best.merit())
            best = next;
        if (verdict.ok_share >= 0.5 && step > 0)
            break;
        if (d_learns_source) {
            bit_history guesses(verdict.bits.size());
            guesses.append(verdict.bits.data(), verdict.bits.size());
            source = fit_chain(guesses, highest_blind_order);
        }
        if (best.score < suggestive_score && (step >= 2 || !source))
            break;
        priors = std::move(verdict.priors);
        const drawn_path guided = d_fitter.draw(samples, estimate, priors);
        // Symbols that the code has guided show which echoes to add, and which to drop.
        if (next.is_significant() && step % 2 == 0)
            estimate = d_fitter.reshape(samples, guided, estimate);
        estimate = d_fitter.improve(samples, guided, estimate);
    }
    return best;
}

void blind_search::pursue_best(const sample_series& samples,
                               std::vector<finding> guesses,
                               progress& so_far)
{
    std::stable_sort(guesses.begin(), guesses.end(), [](const auto& a, const auto& b) {
        return a.merit() > b.merit();
    });
    finding& best = so_far.best;
    const double bar = best.is_significant() ? so_far.best_first_merit : -HUGE_VAL;
    for (std::size_t i = 0; i < std::min<std::size_t>(guesses.size(), 2); ++i) {
        const double merit = guesses[i].merit();
        const bool trails = i > 0 && merit < guesses[0].merit() - suggestive_score;
        if (best.ok_share > 0 || merit < bar || trails)
            break;
        so_far.best_first_merit = std::max(so_far.best_first_merit, 1.04 * merit);
        const finding next = fit_with_code(samples, guesses[i].channel);
        if (next.merit() > 1.03 * best.merit())
            best = next;
    }
}

// A quasi-cyclic codeword that is a symbol late is nearly another codeword, and may well
// decode. But then the decoder has to overrule more of the samples.
int blind_search::misalignment(const sample_series& samples,
                               const channel_estimate& estimate)
{
    if (!d_fitter.learns_shape())
        return 0;
    const std::vector<float> llrs = d_fitter.draw(samples, estimate).llrs;
    const auto merit_at = [&](int shift) {
        const code_verdict verdict = d_full_judge.judge(llrs, shift);
        return finding{ estimate, {}, verdict.score, verdict.ok_share }.merit();
    };
    d_full_judge.set_source({});
    const double margin = 1 + std::max(5e-4, 4.0 / llrs.size());
    double best = std::max(merit_at(0), 2 * suggestive_score);
    int shift = 0;
    for (const int step : { 1, -1 }) {
        while (std::abs(shift + step) <= channel_fitter::farthest_lag &&
               shift * step >= 0) {
            const double merit = merit_at(shift + step);
            if (merit < margin * best)
                break;
            best = merit;
            shift += step;
        }
    }
    return shift;
}

blind_search::finding blind_search::search(const sample_series& samples,
                                           const channel_estimate& current,
                                           bool trusts_current,
                                           bool thorough)
{
    finding best = try_shapes(samples, current, trusts_current, thorough);
    if (best.is_significant())
        best.channel.delay -= misalignment(samples, best.channel);
    return best;
}

blind_search::finding blind_search::try_shapes(const sample_series& samples,
                                               const channel_estimate& current,
                                               bool trusts_current,
                                               bool thorough)
{
    progress so_far{ { current } };
    finding& best = so_far.best;
    if (trusts_current) {
        const double score =
            d_quick_judge.judge(d_fitter.draw(samples, current).llrs).score;
        pursue_best(samples, { { current, {}, score } }, so_far);
    }
    if (best.ok_share > 0)
        return best;

    std::vector<finding> guesses;
    add_alignments(samples, fit_blindly(samples, current), guesses);
    if (d_fitter.learns_shape() &&
        current.taps.size() * current.noise.whitening().size() > 1)
        add_alignments(samples, fit_blindly(samples, {}), guesses);
    pursue_best(samples, guesses, so_far);

    const int span = thorough && best.ok_share == 0 ? correlated_span(samples) : 1;
    // Echoes can cancel in the correlations. So where the code shows, those limit only a
    // search with little data, which the next update will repeat.
    const bool trusts_span = samples.size() < 2 * blind_samples || !thorough;
    int tried = 0;
    for (const std::vector<channel_estimate>& shapes : shapes_by_cost(current)) {
        const bool is_covered = span <= std::min(++tried, 2);
        if (best.ok_share > 0 ||
            (best.is_significant() ? is_covered && trusts_span : span == 1))
            break;
        guesses = {};
        for (const channel_estimate& shape : shapes) {
            const channel_estimate estimate = fit_blindly(samples, shape);
            add_alignments(samples, estimate, guesses);
            if (d_fitter.learns_shape() && estimate.taps.size() > 1)
                add_alignments(samples, mirrored(estimate), guesses);
        }
        pursue_best(samples, guesses, so_far);
    }
    return best;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/two_try_decoder.h"

#include "model/records/record_model.h"

#include <cmath>
#include <numeric>

namespace gr::memfec {
namespace {

//! Past this, a frame's tables would take over 64 MB, and the chain is used instead.
constexpr std::size_t longest_frame_for_records = 1 << 16;

//! The same chain with the states of the record model, so that one trellis serves both.
source_model widened_chain(const source_model& source)
{
    const std::vector<double>& narrow = source.probabilities();
    std::vector<double> wide(record_model::states);
    for (std::size_t state = 0; state < wide.size(); ++state)
        wide[state] = narrow[state % narrow.size()];
    // A receiver leaves out the stage for a chain that looks memoryless.
    wide[0] = 0.999 * wide[0] + 0.0001;
    return source_model::markov(wide);
}

std::vector<std::size_t> failed_frames(const frame_batch& batch)
{
    std::vector<std::size_t> failed;
    for (std::size_t frame = 0; frame < batch.frames; ++frame)
        if (!batch.output.ok[frame])
            failed.push_back(frame);
    return failed;
}

//! Such a frame's information bits may well be right, though some check fails.
bool nearly_decoded(const float* llrs, std::size_t count)
{
    float expected_errors = 0;
    for (std::size_t i = 0; i < count && expected_errors < 12; ++i)
        expected_errors += 1 / (1 + std::exp(std::abs(llrs[i])));
    return expected_errors < std::min(12.0F, count / 24.0F);
}

} // namespace

two_try_decoder::two_try_decoder(const code& code,
                                 const receiver_options& options,
                                 int reported_states)
    : d_code(code),
      d_options(options), d_sizes{ std::size_t(code.n()),
                                   std::size_t(code.k()),
                                   std::size_t(options.modulation.symbols(code.n())),
                                   std::size_t(reported_states) },
      d_first(code, options, reported_states)
{
}

void two_try_decoder::set_channel(const receiver_options& options)
{
    d_options = options;
    d_first.set_models(options);
    d_second_is_stale = true;
}

void two_try_decoder::set_source(const std::optional<source_model>& source)
{
    d_source = source;
    d_second_is_stale = true;
}

bool two_try_decoder::uses_records() const
{
    return d_source && d_source->records() && d_sizes.k <= longest_frame_for_records;
}

link_decoder& two_try_decoder::second()
{
    if (d_second_is_stale) {
        receiver_options options = d_options;
        options.source = d_source->records() ? widened_chain(*d_source) : *d_source;
        if (!d_second) {
            receiver_options safe = options;
            safe.equalizer = equalizer::automatic;
            d_second.emplace(d_code, safe, d_sizes.noise_states);
        }
        d_second->set_models(options);
        d_second_is_stale = false;
    }
    return *d_second;
}

// A strong model can make a codeword, a blank one say, out of mere noise. A true one
// agrees with the first try's guess far more than by chance.
void two_try_decoder::keep_plausible(const frame_subset& again,
                                     const frame_batch& whole,
                                     const std::vector<std::size_t>& frames,
                                     const std::vector<bool>& near_misses) const
{
    const std::size_t k = d_sizes.k;
    const decode_output& second = again.batch().output;
    std::vector<uint8_t> ok(second.ok, second.ok + frames.size());
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const uint8_t* const guess = whole.output.bits + frames[i] * k;
        const int agreeing = std::inner_product(
            guess, guess + k, second.bits + i * k, 0, std::plus<>(), std::equal_to<>());
        const bool plausible = agreeing > k / 2.0 + std::min(2 * std::sqrt(k), k / 4.0);
        ok[i] = ok[i] && plausible;
        // If it fails too, the second guess is still the better, as a rule.
        second.ok[i] = ok[i] || (plausible && !near_misses[i]);
        if (second.edge_updates)
            second.edge_updates[i] += whole.output.edge_updates[frames[i]];
    }
    again.keep_successes();
    for (std::size_t i = 0; i < frames.size(); ++i)
        whole.output.ok[frames[i]] = ok[i];
}

// Soft outputs would slow every first try, so the few frames that need them run again.
std::vector<bool> two_try_decoder::find_near_misses(const frame_batch& second)
{
    const std::vector<std::size_t> failed = failed_frames(second);
    std::vector<bool> near_misses(second.frames);
    if (failed.empty())
        return near_misses;
    const frame_subset copies(second, failed, d_sizes.n, d_sizes.k);
    std::vector<float> llrs(failed.size() * d_sizes.k);
    frame_batch soft = copies.batch();
    soft.output = {};
    soft.output.information_llrs = llrs.data();
    d_first.decode(soft);
    for (std::size_t i = 0; i < failed.size(); ++i)
        near_misses[failed[i]] = nearly_decoded(&llrs[i * d_sizes.k], d_sizes.k);
    return near_misses;
}

void two_try_decoder::try_again(const frame_batch& batch)
{
    if (!d_source)
        return;
    const std::vector<std::size_t> failed = failed_frames(batch);
    if (failed.empty())
        return;
    const frame_subset again(
        batch, failed, d_sizes.n, d_sizes.k, d_sizes.samples * d_sizes.noise_states);
    second().decode(again.batch());
    keep_plausible(again, batch, failed, find_near_misses(again.batch()));
}

void two_try_decoder::try_again_in_order(const frame_batch& frame, bit_history& history)
{
    const int k = static_cast<int>(d_sizes.k);
    const int64_t first = history.end();
    std::vector<float> beliefs(k);
    frame_batch soft = frame;
    if (!soft.output.information_llrs) {
        soft.output.information_llrs = beliefs.data();
        d_first.decode(soft);
    }
    const frame_subset again(
        soft, { 0 }, d_sizes.n, d_sizes.k, d_sizes.samples * d_sizes.noise_states);
    frame_batch attempt = again.batch();
    d_tables.resize(d_sizes.k * record_model::states);
    attempt.source_tables = d_tables.data();

    // The tables depend on the frame's own bits, which each pass knows better.
    const record_model& records = *d_source->records();
    const bool holds_records = records.record_length() > 8 && records.record_length() < k;
    const float* latest = soft.output.information_llrs;
    for (int pass = 0; pass < (holds_records ? 3 : 2) && !*attempt.output.ok; ++pass) {
        history.append_llrs(latest, k);
        records.predict(history, k, d_tables.data());
        history.rewind(first);
        second().decode(attempt);
        latest = attempt.output.information_llrs;
    }
    keep_plausible(
        again, soft, { 0 }, { nearly_decoded(soft.output.information_llrs, k) });
    if (*frame.output.ok)
        history.append(frame.output.bits, k);
    else
        history.append_llrs(soft.output.information_llrs, k);
}

} // namespace gr::memfec

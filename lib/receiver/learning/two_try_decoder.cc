// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/two_try_decoder.h"

#include "model/packed_byte.h"
#include "model/source_fitter.h"

#include <cmath>
#include <numeric>

namespace gr::memfec {
namespace {

//! Past this, a frame's tables would take over 64 MB, and the chain is used instead.
constexpr std::size_t longest_frame_for_records = 1 << 16;
constexpr int highest_quick_order = 4;
constexpr double least_modest_entropy = 0.25;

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

//! Replaces the first try's results by the second's, for the copies wanted.
void keep_wanted(const frame_subset& again,
                 const frame_batch& whole,
                 const std::vector<std::size_t>& frames,
                 const std::vector<bool>& wanted)
{
    const decode_output& second = again.batch().output;
    for (std::size_t i = 0; i < frames.size(); ++i) {
        if (second.edge_updates)
            whole.output.edge_updates[frames[i]] = second.edge_updates[i] +=
                whole.output.edge_updates[frames[i]];
        if (wanted[i])
            again.keep(i);
    }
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
    : d_code(code), d_options(options), d_plain(code, options, reported_states),
      d_sizes(d_plain.sizes())
{
}

void two_try_decoder::set_channel(const receiver_options& options)
{
    d_options = options;
    d_plain.set_models(options);
    d_source_is_stale = true;
}

void two_try_decoder::set_source(const std::optional<source_model>& source)
{
    d_source = source;
    d_source_goes_first = source && !source->records() &&
                          source->order() <= highest_quick_order &&
                          source->entropy_rate() > least_modest_entropy;
    d_bit_costs.clear();
    if (d_source_goes_first)
        for (const double zero : source->probabilities())
            for (const double probability : { zero, 1 - zero })
                d_bit_costs.push_back(std::lround(-16 * std::log2(probability)));
    d_byte_costs.assign(d_bit_costs.size() << 7, 0);
    for (std::size_t latest = 0; latest < d_byte_costs.size(); ++latest)
        for (int age = 0; age < 8; ++age)
            d_byte_costs[latest] += d_bit_costs[latest >> age & (d_bit_costs.size() - 1)];
    d_source_is_stale = true;
}

bool two_try_decoder::uses_records() const
{
    return d_source && d_source->records() && d_sizes.k <= longest_frame_for_records;
}

void two_try_decoder::prepare(std::optional<link_decoder>& decoder,
                              const source_model& source) const
{
    receiver_options options = d_options;
    options.source = source;
    if (!decoder) {
        // Only set_models falls back on an equaliser that takes any channel.
        receiver_options safe = options;
        safe.equalizer = equalizer::automatic;
        decoder.emplace(d_code, safe, d_sizes.noise_states);
    }
    decoder->set_models(options);
}

link_decoder& two_try_decoder::with_source()
{
    if (d_source_is_stale)
        prepare(d_with_source,
                d_source->records() ? widened_chain(*d_source) : *d_source);
    d_source_is_stale = false;
    return *d_with_source;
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
    std::vector<bool> wanted;
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const uint8_t* const guess = whole.output.bits + frames[i] * k;
        const int agreeing = std::inner_product(
            guess, guess + k, second.bits + i * k, 0, std::plus<>(), std::equal_to<>());
        const bool plausible = agreeing > k / 2.0 + std::min(2 * std::sqrt(k), k / 4.0);
        // If it fails too, the second guess is still the better, as a rule.
        wanted.push_back(plausible && (second.ok[i] || !near_misses[i]));
    }
    keep_wanted(again, whole, frames, wanted);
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
    d_plain.decode(soft);
    for (std::size_t i = 0; i < failed.size(); ++i)
        near_misses[failed[i]] = nearly_decoded(&llrs[i * d_sizes.k], d_sizes.k);
    return near_misses;
}

void two_try_decoder::try_first(const frame_batch& batch)
{
    (d_source_goes_first ? with_source() : d_plain).decode(batch);
}

//! Whether the source's chain describes a frame in fewer bits than it has.
bool two_try_decoder::is_typical(const uint8_t* bits) const
{
    std::size_t latest = 0, cost = 0, i = 0;
    for (; i + 8 <= d_sizes.k; i += 8) {
        latest = latest << 8 | packed_byte(bits + i);
        cost += d_byte_costs[latest & (d_byte_costs.size() - 1)];
    }
    for (; i < d_sizes.k; ++i) {
        latest = latest << 1 | bits[i];
        cost += d_bit_costs[latest & (d_bit_costs.size() - 1)];
    }
    return cost < 16 * d_sizes.k;
}

// If a frame does not fit the model, the model may have led the decoder astray.
void two_try_decoder::try_again_without_source(const frame_batch& batch)
{
    const std::size_t k = d_sizes.k;
    std::vector<std::size_t> doubtful;
    for (std::size_t frame = 0; frame < batch.frames; ++frame)
        if (!batch.output.ok[frame] || !is_typical(batch.output.bits + frame * k))
            doubtful.push_back(frame);
    if (doubtful.empty())
        return;
    const frame_subset again(
        batch, doubtful, d_sizes.n, k, d_sizes.samples * d_sizes.noise_states);
    frame_batch plain = again.batch();
    std::vector<float> llrs(plain.output.information_llrs ? 0 : doubtful.size() * k);
    if (!llrs.empty())
        plain.output.information_llrs = llrs.data();
    d_plain.decode(plain);

    std::vector<bool> wanted;
    for (std::size_t i = 0; i < doubtful.size(); ++i)
        wanted.push_back(plain.output.ok[i] ||
                         (!batch.output.ok[doubtful[i]] &&
                          nearly_decoded(plain.output.information_llrs + i * k, k)));
    keep_wanted(again, batch, doubtful, wanted);
}

void two_try_decoder::try_again(const frame_batch& batch)
{
    if (d_source_goes_first)
        return try_again_without_source(batch);
    if (!d_source)
        return;
    const std::vector<std::size_t> failed = failed_frames(batch);
    if (failed.empty())
        return;
    const frame_subset again(
        batch, failed, d_sizes.n, d_sizes.k, d_sizes.samples * d_sizes.noise_states);
    with_source().decode(again.batch());
    keep_plausible(again, batch, failed, find_near_misses(again.batch()));
}

void two_try_decoder::try_own_chain(const frame_batch& frame)
{
    std::optional<frame_subset> again;
    const uint8_t* guess = frame.output.bits;
    for (int round = 0; round < 3 && !(again && *again->batch().output.ok); ++round) {
        bit_history bits(d_sizes.k);
        bits.append(guess, d_sizes.k);
        const std::optional<source_model> chain = fit_chain(bits, 2);
        if (!chain || chain->entropy_rate() > 0.9)
            break;
        if (!again)
            again.emplace(frame,
                          std::vector<std::size_t>{ 0 },
                          d_sizes.n,
                          d_sizes.k,
                          d_sizes.samples * d_sizes.noise_states);
        prepare(d_with_own_chain, *chain);
        d_with_own_chain->decode(again->batch());
        guess = again->batch().output.bits;
    }
    if (again)
        keep_plausible(*again, frame, { 0 }, { true });
}

void two_try_decoder::try_again_in_order(const frame_batch& frame, bit_history& history)
{
    const int k = static_cast<int>(d_sizes.k);
    const int64_t first = history.end();
    std::vector<float> beliefs(k);
    frame_batch soft = frame;
    if (!soft.output.information_llrs) {
        soft.output.information_llrs = beliefs.data();
        d_plain.decode(soft);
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
        with_source().decode(attempt);
        latest = attempt.output.information_llrs;
    }
    keep_plausible(
        again, soft, { 0 }, { nearly_decoded(soft.output.information_llrs, k) });
    history.append_llrs(soft.output.information_llrs, k);
}

} // namespace gr::memfec

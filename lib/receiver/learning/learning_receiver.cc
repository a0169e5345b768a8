// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/learning_receiver.h"

#include <algorithm>
#include <stdexcept>

namespace gr::memfec {
namespace {

//! Bounds the work that is thrown away when the models turn out to have changed.
constexpr std::size_t most_bits_ahead = 1 << 21;
//! The record model's training, in bits an update, while no frame needs it.
constexpr int64_t idle_effort = 1 << 14;
constexpr int most_source_guesses = 8;

void refuse_learning_if(bool wrong, const std::string& reason)
{
    if (wrong)
        throw std::invalid_argument(reason);
}

receiver_options checked_for_learning(receiver_options o)
{
    refuse_learning_if(o.update_every < 1,
                       "update_every must be at least 1 frame, not " +
                           std::to_string(o.update_every));
    refuse_learning_if(o.learn_source && o.source, "give a source or learn it, not both");
    refuse_learning_if(o.learn_noise && o.noise, "give the noise or learn it, not both");
    refuse_learning_if(o.learn_taps && (o.taps != coefficients{ 1 } || o.delay != 0),
                       "give taps and their delay or learn them, not both");
    refuse_learning_if(
        o.learn_taps && o.noise && o.noise->sigmas().empty(),
        "gilbert_elliott noise flips hard decisions, which have no taps to "
        "learn; leave taps out");
    refuse_learning_if(o.noise_method == noise_method::genie &&
                           (o.learn_taps || !o.noise),
                       "noise_method genie needs a given noise model and given taps");
    refuse_learning_if(o.source && o.source->records() &&
                           o.source->order() > record_model::order,
                       "the chain beside a record model has at most order 8");
    // These sources reach a decoder only once a frame needs them: too late to refuse.
    refuse_learning_if((o.learn_source || (o.source && o.source->records())) &&
                           o.source_method == source_method::serial && o.window.size != 0,
                       "source_method serial does not work in a window; use bcjr");
    o.learn_noise = !o.noise;
    return o;
}

//! Until something is learned, or for the first of two tries.
receiver_options first_try_options(receiver_options options)
{
    if (options.source && options.source->records())
        options.source.reset();
    if (!options.noise)
        options.noise = noise_model::gaussian(1);
    return options;
}

} // namespace

learning_receiver::learning_receiver(const code& code, const receiver_options& options)
    : d_code(code), d_options(checked_for_learning(options)),
      d_decoder(code,
                first_try_options(d_options),
                options.noise ? options.noise->states() : most_learned_states),
      d_settled(d_options), d_window(code, options.modulation),
      d_history(source_fitter::history_needed + code.k())
{
    d_settled.iterations = d_decoder.engine().options().iterations;
    d_settled.equalizer = d_decoder.engine().options().equalizer;
    if (options.source && options.source->records())
        d_decoder.set_source(options.source);
}

link_models learning_receiver::models() const
{
    const receiver_options now =
        d_channel ? d_channel->options_with(d_channel->estimate()) : d_options;
    return { d_options.learn_source ? d_decoder.source() : d_options.source,
             now.noise,
             now.taps,
             now.delay };
}

bool learning_receiver::learns_channel(input_kind kind) const
{
    return kind != input_kind::llrs && (d_options.learn_noise || d_options.learn_taps);
}

uint64_t learning_receiver::next_update() const
{
    const uint64_t period = d_options.update_every;
    uint64_t doubling = 1;
    while (doubling <= d_frame && doubling < period)
        doubling *= 2;
    return doubling < period ? doubling : (d_frame / period + 1) * period;
}

void learning_receiver::decode(const frame_batch& batch)
{
    refuse_learning_if(batch.side.states && d_options.noise_method != noise_method::genie,
                       "states is only read by noise_method genie");
    if (batch.frames == 0 || (!learns_channel(batch.kind) && !follows_source()))
        return d_decoder.try_first(batch);

    const int dimensions = batch.kind == input_kind::complex_samples ? 2 : 1;
    if (learns_channel(batch.kind)) {
        refuse_learning_if(d_channel && d_channel->dimensions() != dimensions,
                           "a learning receiver decodes one stream, which cannot change "
                           "between real and complex samples");
        // Whatever would refuse these samples does so before anything is learned.
        d_decoder.try_first(d_decoder.sizes().rows(batch, 0, 0));
    }
    for (std::size_t done = 0; done < batch.frames;)
        done +=
            decode_until_change(d_decoder.sizes().rows(batch, done, batch.frames - done));
}

// Vector lanes run dry at the end of a batch. So the first try runs past updates, in the
// hope that they change nothing; the longer that has held, the further.
std::size_t learning_receiver::decode_until_change(frame_batch batch)
{
    const frame_sizes& sizes = d_decoder.sizes();
    const uint64_t calm = d_frame - d_first_try_changed_at;
    const uint64_t ahead = std::max(next_update() - d_frame, calm);
    batch.frames = std::min<uint64_t>(
        { batch.frames, ahead, std::max<std::size_t>(most_bits_ahead / sizes.k, 64) });
    const auto provide =
        [&](uint8_t*& row, std::vector<uint8_t>& own, std::size_t width) {
            if (!row) {
                own.resize(batch.frames * width);
                row = own.data();
            }
        };
    provide(batch.output.bits, d_own_bits, sizes.k);
    provide(batch.output.ok, d_own_ok, 1);

    if (d_frame == 0 || (learns_channel(batch.kind) && !d_channel)) {
        batch.frames = 1;
        if (!is_live_frame(batch, 0)) {
            d_decoder.try_first(batch);
            d_history.append_gap(sizes.k);
            return 1;
        }
        start(batch);
    }
    d_decoder.try_first(batch);
    d_first_ok.assign(batch.output.ok, batch.output.ok + batch.frames);
    // This second try needs no model but the first's, so it can run as far ahead.
    if (d_decoder.source_goes_first())
        d_decoder.try_again(batch);
    for (std::size_t done = 0; done < batch.frames;) {
        const uint64_t due = next_update();
        const std::size_t count = std::min<uint64_t>(batch.frames - done, due - d_frame);
        d_source_was_needed |=
            std::count(&d_first_ok[done], &d_first_ok[done] + count, 0) > 0;
        finish_frames(sizes.rows(batch, done, count));
        done += count;
        if (d_frame == due)
            update(batch.kind);
        if (d_first_try_changed_at == d_frame)
            return done;
    }
    return batch.frames;
}

// The first frame has nothing before it, so it is studied by itself.
void learning_receiver::start(const frame_batch& frame)
{
    if (learns_channel(frame.kind))
        d_channel.emplace(
            d_code, d_options, frame.kind == input_kind::complex_samples ? 2 : 1);
    d_decoder.try_first(frame);
    const bool has_channel = !learns_channel(frame.kind);
    *frame.output.ok = *frame.output.ok && has_channel;
    d_window.trim(0);
    d_window.add(frame, 0, d_history.end());
    if (!has_channel)
        update_channel();
    if (d_options.learn_source && d_window.ok_share() == 0)
        guess_source();
    d_window.trim(0);
}

void learning_receiver::finish_frames(const frame_batch& batch)
{
    const frame_sizes& sizes = d_decoder.sizes();
    const uint8_t* const ok = batch.output.ok;
    const uint64_t due = next_update();
    if (!d_decoder.source_goes_first() && !d_decoder.uses_records())
        d_decoder.try_again(batch);

    for (std::size_t i = 0; i < batch.frames; ++i, ++d_frame) {
        const int64_t position = d_history.end();
        const bool is_live = is_live_frame(batch, i);
        if (is_live && !ok[i])
            try_harder(sizes.rows(batch, i, 1));
        if (follows_source() && !is_live)
            d_history.append_gap(sizes.k);
        else if (follows_source() && d_history.end() == position)
            d_history.append(batch.output.bits + i * sizes.k,
                             sizes.k,
                             ok[i] ? bit_history::certain : bit_history::guessed);
        if (d_frame + d_window.capacity() == due)
            d_window.trim(0);
        if (is_live && d_frame + d_window.capacity() >= due)
            d_window.add(batch, i, position);
    }
}

void learning_receiver::try_harder(const frame_batch& frame)
{
    const int64_t position = d_history.end();
    const uint8_t& ok = *frame.output.ok;
    if (d_decoder.uses_records())
        d_decoder.try_again_in_order(frame, d_history);
    if (!ok && d_options.learn_source && !d_decoder.source_goes_first())
        d_decoder.try_own_chain(frame);
    if (!ok && learns_channel(frame.kind))
        rescue_stranger(frame);
    if (ok)
        d_history.rewind(position);
}

// Without this, a signal that starts or jumps just after an update would be lost until
// the next one.
void learning_receiver::rescue_stranger(const frame_batch& frame)
{
    const frame_sizes& sizes = d_decoder.sizes();
    const sample_series samples(frame.values, sizes.samples, d_channel->dimensions());
    if (!d_channel->is_stranger(samples))
        return;
    const auto try_spare = [&] {
        const frame_subset again(
            frame, { 0 }, sizes.n, sizes.k, sizes.samples * sizes.noise_states);
        d_spare->try_first(again.batch());
        d_spare->try_again(again.batch());
        again.keep_successes();
        return *frame.output.ok != 0;
    };
    if (d_spare_is_current && try_spare())
        return;
    const auto found = d_channel->study_stranger(samples);
    if (!found)
        return;
    if (!d_spare)
        d_spare.emplace(d_code, first_try_options(d_options), sizes.noise_states);
    d_spare->set_channel(
        first_try_options(d_channel->options_for_decoding(found->channel)));
    d_spare->set_source(d_decoder.source() || !d_options.learn_source ? d_decoder.source()
                                                                      : found->source);
    d_spare_is_current = true;
    try_spare();
}

void learning_receiver::update(input_kind kind)
{
    d_window.trim();
    if (d_window.size() == 0)
        return;
    if (learns_channel(kind))
        update_channel();
    if (d_options.learn_source && !(d_channel && d_channel->has_lost_signal())) {
        // A record model that still decodes some frames guesses better than any chain.
        if (d_window.ok_share() < (d_decoder.uses_records() ? 0.05 : 0.5))
            guess_source();
        const bool is_busy =
            d_source_was_needed || d_history.end() <= source_fitter::window;
        d_source_fitter.refit(d_history, is_busy ? source_fitter::window : idle_effort);
        use_source(d_source_fitter.model());
        d_source_was_needed = false;
    }
}

void learning_receiver::update_channel()
{
    if (d_window.ok_share() >= 0.5 && d_channel->realign(d_window, d_frame)) {
        use_channel();
        d_window.mark_all_failed();
        decode_window_again();
    }
    if (d_window.ok_share() >= 0.5) {
        if (!d_channel->follow(d_window, d_frame))
            return;
    } else {
        const auto found = d_channel->acquire(d_window);
        if (!found)
            return;
        use_channel();
        if (d_options.learn_source && found->source && !d_decoder.uses_records())
            use_source(found->source);
        decode_window_again();
        if (d_window.ok_share() == 0)
            return;
        d_channel->refit(d_window, d_frame);
    }
    use_channel();
}

// Decision-directed EM: a chain counted from the guesses gives better guesses.
void learning_receiver::guess_source()
{
    if (d_decoder.source()) {
        // Guesses made with an old model would only confirm it.
        use_source({});
        decode_window_again();
    }
    double entropy_rate = 1;
    for (int guess = 0; guess < most_source_guesses && d_window.ok_share() < 0.75;
         ++guess) {
        const auto chain = fit_chain(d_window.own_history(), record_model::order);
        if (!chain || chain->entropy_rate() > entropy_rate - 0.008)
            break;
        entropy_rate = chain->entropy_rate();
        use_source(chain);
        decode_window_again();
    }
}

void learning_receiver::decode_window_again()
{
    frame_window copy = d_window;
    d_decoder.try_first(copy.batch());
    d_decoder.try_again(copy.batch());
    d_window.take_better(copy);
    d_window.correct(d_history);
}

void learning_receiver::use_channel()
{
    d_decoder.set_channel(
        first_try_options(d_channel->options_for_decoding(d_channel->estimate())));
    d_first_try_changed_at = d_frame;
    d_spare_is_current = false;
    ++d_model_changes;
}

void learning_receiver::use_source(const std::optional<source_model>& source)
{
    if (source == d_decoder.source())
        return;
    const bool went_first = d_decoder.source_goes_first();
    d_decoder.set_source(source);
    if (went_first || d_decoder.source_goes_first())
        d_first_try_changed_at = d_frame;
    ++d_model_changes;
}

} // namespace gr::memfec

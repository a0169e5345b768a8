// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/source_fitter.h"
#include "receiver/learning/channel_learner.h"
#include "receiver/learning/frame_window.h"
#include "receiver/learning/two_try_decoder.h"

#include <gnuradio/memfec/link_models.h>

#include <atomic>
#include <optional>

namespace gr::memfec {

/*!
 * Decodes one stream of frames, and learns whatever the options leave to be learned.
 *
 * The models change after 1, 2, 4, ... frames and then every `update_every`, counted from
 * the first frame that is not silent. All else that it remembers changes in frame order,
 * so how the stream is cut into calls changes nothing.
 */
class learning_receiver
{
public:
    learning_receiver(const code& code, const receiver_options& options);

    const receiver_options& options() const { return d_settled; }
    int64_t max_edge_updates() const { return d_decoder.engine().max_edge_updates(); }
    int noise_states() const { return static_cast<int>(d_decoder.sizes().noise_states); }
    link_models models() const;
    uint64_t model_changes() const { return d_model_changes; }

    void decode(const frame_batch& batch);

private:
    bool learns_channel(input_kind kind) const;
    bool follows_source() const { return d_options.learn_source || d_decoder.source(); }
    uint64_t next_update() const;

    std::size_t decode_until_change(frame_batch batch);
    void start(const frame_batch& frame);
    void finish_frames(const frame_batch& batch);
    void try_harder(const frame_batch& frame);
    void rescue_stranger(const frame_batch& frame);
    void update(input_kind kind);
    void update_channel();
    void guess_source();
    void decode_window_again();
    void use_channel();
    void use_source(const std::optional<source_model>& source);

    code d_code;
    receiver_options d_options;
    two_try_decoder d_decoder;
    receiver_options d_settled;
    std::atomic<uint64_t> d_model_changes{ 0 };

    //! Frames since the first that was not silent.
    uint64_t d_frame = 0;
    uint64_t d_first_try_changed_at = 0;
    frame_window d_window;

    std::optional<channel_learner> d_channel;
    //! Has the channel of the last stranger; see channel_learner::is_stranger.
    std::optional<two_try_decoder> d_spare;
    bool d_spare_is_current = false;

    bit_history d_history;
    source_fitter d_source_fitter;
    bool d_source_was_needed = false;

    std::vector<uint8_t> d_own_bits, d_own_ok, d_first_ok;
};

} // namespace gr::memfec

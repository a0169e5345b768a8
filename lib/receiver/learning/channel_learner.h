// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/learning/blind_search.h"
#include "receiver/learning/frame_window.h"

#include <optional>

namespace gr::memfec {

//! Holds the estimate of the noise and the taps, and decides when and how it changes.
class channel_learner
{
public:
    channel_learner(const code& code, const receiver_options& options, int dimensions);
    channel_learner(const channel_learner&) = delete;
    channel_learner& operator=(const channel_learner&) = delete;

    int dimensions() const { return d_dimensions; }
    //! The link has worked, and the latest search found no sign of the code.
    bool has_lost_signal() const { return d_has_decoded && !d_has_signal; }
    const channel_estimate& estimate() const { return d_estimate; }
    //! The user's options, with an estimate in the place of what they leave to be
    //! learned.
    receiver_options options_with(const channel_estimate& estimate) const;
    receiver_options options_for_decoding(const channel_estimate& estimate) const;

    //! Checks the delay, while little is known. Returns whether it was wrong.
    bool realign(const frame_window& window, uint64_t frame);
    //! For a window of mostly good frames. Returns whether the estimate changed.
    bool follow(const frame_window& window, uint64_t frame);
    //! For a window of mostly failed frames. Nothing, if the estimate stays as it was.
    std::optional<blind_search::finding> acquire(const frame_window& window);
    //! Learns from whichever frames passed their checks.
    void refit(const frame_window& window, uint64_t frame);

    //! Whether a frame is too loud, too quiet or too spiky to be of this link.
    bool is_stranger(const sample_series& frame) const;
    //! A channel for one such frame. Gives up on them for ever longer if it finds none.
    std::optional<blind_search::finding> study_stranger(const sample_series& frame);

private:
    //! Spaces out searches that keep finding nothing.
    struct back_off {
        int failures = 0;
        int skipped = 0;

        bool is_due(int longest_pause);
        void note(bool success) { failures = success ? 0 : failures + 1; }
    };

    bool knows_little(const frame_window& window, uint64_t frame) const;
    bool levels_differ(const sample_levels& a, const sample_levels& b) const;

    receiver_options d_options;
    int d_dimensions;
    int d_samples_per_frame;
    channel_fitter d_fitter;
    blind_search d_search;
    channel_estimate d_estimate;
    sample_levels d_levels;
    bool d_has_signal = false;
    bool d_has_decoded = false;
    bool d_just_acquired = false;
    uint64_t d_refitted_at = 0;
    double d_lasting_misfit = 0;
    //! The last fit's data, so that rare impulses are forgotten slowly.
    training_data d_earlier;
    back_off d_thorough_searches;
    back_off d_stranger_searches;
    sample_levels d_last_stranger;
};

} // namespace gr::memfec

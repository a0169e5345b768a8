// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/channel/limiter.h"
#include "receiver/channel/noise_chain.h"

#include <gnuradio/memfec/receiver_options.h>

#include <optional>

namespace gr::memfec {

/*!
 * How samples become beliefs, for one noise method and one equaliser.
 *
 * Every method is the same chain: a limiter, an equaliser and a choice of noise states,
 * each optional, and then one trellis over the echoes and noise states that are left.
 */
struct channel_plan {
    //! Samples in a frame.
    int samples;
    bool complex;
    memfec::noise_method noise_method;
    memfec::equalizer equalizer;
    std::vector<std::complex<float>> points;

    //! Samples are multiplied by this, which gives the taps unit energy.
    float gain;
    std::vector<std::complex<float>> taps;
    int delay;
    std::optional<memfec::limiter> limiter;
    //! The noise after the limiter.
    noise_chain noise;

    trellis_model trellis;
    branch_model branches;
    //! Steps before the one that sees the first sample.
    int lead = 0;
    //! Later iterations can improve on the first.
    bool iterates = false;

    //! With `keep_states`, noise without memory keeps its states in the trellis too.
    channel_plan(int bits,
                 const receiver_options& settled,
                 bool complex,
                 bool keep_states = false);

    int steps() const { return samples + lead; }
    //! The frame's bits, and the zeros that fill its last symbol.
    int padded_bits() const { return samples * trellis.shape.bits_per_symbol; }
    bool feeds_back() const;
    bool is_linear() const;
    //! The method picks one noise state for each sample.
    bool decides_states() const;
    //! The metrics change with the beliefs.
    bool reobserves() const { return iterates && observes_beliefs(); }
    //! Each bit's LLR is a multiple of one part of its sample, turned by the tap.
    bool is_proportional() const;
    //! Otherwise the demapper does it all, once.
    bool needs_stage() const { return iterates || needs_trellis(); }

private:
    void build_trellis(bool keep_states);
    bool observes_beliefs() const;
    bool needs_trellis() const;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/learning/channel_fitter.h"
#include "receiver/learning/code_judge.h"

#include <cmath>
#include <optional>
#include <vector>

namespace gr::memfec {

/*!
 * Finds a channel from frames of which none has decoded.
 *
 * EM on the samples alone fits a few starting shapes. It cannot see the sign, the phase,
 * the delay or the direction of time, so the code picks among those. The best guesses
 * then get EM with the decoder, and the source, in the loop.
 */
class blind_search
{
public:
    struct finding {
        channel_estimate channel;
        //! The chain that was learned along the way, if any.
        std::optional<source_model> source = {};
        double score = -HUGE_VAL;
        double ok_share = 0;

        //! The code is surely there.
        bool is_significant() const { return ok_share > 0 || score > 12; }
        double merit() const { return score * (1 + ok_share); }
    };

    blind_search(const code& code,
                 const receiver_options& options,
                 channel_fitter& fitter);

    //! `samples` holds whole frames. Only a thorough search looks for new echoes.
    finding search(const sample_series& samples,
                   const channel_estimate& current,
                   bool trusts_current,
                   bool thorough);
    //! How many symbols later than the estimate has it the frames really start.
    int misalignment(const sample_series& samples, const channel_estimate& estimate);

private:
    struct progress {
        finding best;
        //! What a new guess must beat, before any work on it, to be worth some.
        double best_first_merit = -HUGE_VAL;
    };

    finding try_shapes(const sample_series& samples,
                       const channel_estimate& current,
                       bool trusts_current,
                       bool thorough);
    channel_estimate first_guess(const sample_series& samples,
                                 channel_estimate shape) const;
    channel_estimate fit_blindly(const sample_series& samples,
                                 const channel_estimate& shape);
    std::vector<std::vector<channel_estimate>>
    shapes_by_cost(const channel_estimate& current) const;
    void add_alignments(const sample_series& samples,
                        const channel_estimate& estimate,
                        std::vector<finding>& guesses);
    finding fit_with_code(const sample_series& samples, channel_estimate estimate);
    void pursue_best(const sample_series& samples,
                     std::vector<finding> guesses,
                     progress& so_far);

    channel_fitter& d_fitter;
    std::optional<source_model> d_known_source;
    bool d_learns_source;
    code_judge d_quick_judge;
    code_judge d_full_judge;
};

} // namespace gr::memfec

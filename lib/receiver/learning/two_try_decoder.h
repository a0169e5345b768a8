// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/records/bit_history.h"
#include "receiver/frame_subset.h"
#include "receiver/learning/link_decoder.h"

#include <optional>

namespace gr::memfec {

/*!
 * Decodes without a source model that may be out of date, and then tries the frames that
 * failed with it. So a wrong model loses no frame, and a slow one is seldom run.
 *
 * Every batch must have room for `bits` and `ok`.
 */
class two_try_decoder
{
public:
    //! A source in the options is trusted, and takes part in the first try.
    two_try_decoder(const code& code,
                    const receiver_options& options,
                    int reported_states);

    const frame_sizes& sizes() const { return d_sizes; }
    const fixed_receiver& engine() const { return d_first.engine(); }
    void set_channel(const receiver_options& options);
    void set_source(const std::optional<source_model>& source);
    const std::optional<source_model>& source() const { return d_source; }
    bool uses_records() const;

    void try_first(const frame_batch& batch) { d_first.decode(batch); }
    //! Uses the source's Markov chain.
    void try_again(const frame_batch& batch);
    //! Uses the record model on one failed frame, and adds the result to the history.
    void try_again_in_order(const frame_batch& frame, bit_history& history);

private:
    link_decoder& second();
    void keep_plausible(const frame_subset& again,
                        const frame_batch& whole,
                        const std::vector<std::size_t>& frames,
                        const std::vector<bool>& near_misses) const;
    //! For each frame that the second try failed on, whether the first came close.
    std::vector<bool> find_near_misses(const frame_batch& second);

    code d_code;
    receiver_options d_options;
    frame_sizes d_sizes;
    link_decoder d_first;
    std::optional<source_model> d_source;
    std::optional<link_decoder> d_second;
    bool d_second_is_stale = true;
    std::vector<float> d_tables;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/records/bit_history.h"
#include "receiver/frame_subset.h"
#include "receiver/learning/link_decoder.h"

#include <optional>

namespace gr::memfec {

/*!
 * Decodes with a source model that may be out of date, and without it, so that a wrong
 * model loses no frame. The second try takes the frames that the first one failed on.
 *
 * A small chain goes first, since it is about as fast as no model. A slow model goes
 * second, and so does one that is strong enough to need checking against the other try.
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
    const fixed_receiver& engine() const { return d_plain.engine(); }
    void set_channel(const receiver_options& options);
    void set_source(const std::optional<source_model>& source);
    const std::optional<source_model>& source() const { return d_source; }
    bool uses_records() const;

    bool source_goes_first() const { return d_source_goes_first; }

    void try_first(const frame_batch& batch);
    //! Uses the source's Markov chain.
    void try_again(const frame_batch& batch);
    //! Uses the record model on one failed frame, and adds its beliefs to the history.
    void try_again_in_order(const frame_batch& frame, bit_history& history);
    //! Uses a small chain counted from the guess at one failed frame, for data of a new
    //! kind.
    void try_own_chain(const frame_batch& frame);

private:
    link_decoder& with_source();
    void prepare(std::optional<link_decoder>& decoder, const source_model& source) const;
    bool is_typical(const uint8_t* bits) const;
    void try_again_without_source(const frame_batch& batch);
    void keep_plausible(const frame_subset& again,
                        const frame_batch& whole,
                        const std::vector<std::size_t>& frames,
                        const std::vector<bool>& near_misses) const;
    //! For each frame that the second try failed on, whether the first came close.
    std::vector<bool> find_near_misses(const frame_batch& second);

    code d_code;
    receiver_options d_options;
    link_decoder d_plain;
    frame_sizes d_sizes;
    std::optional<source_model> d_source;
    std::optional<link_decoder> d_with_source;
    std::optional<link_decoder> d_with_own_chain;
    bool d_source_is_stale = true;
    bool d_source_goes_first = false;
    //! In sixteenths of a bit, for a bit and the state before it.
    std::vector<int> d_bit_costs;
    //! The same for eight bits.
    std::vector<int> d_byte_costs;
    std::vector<float> d_tables;
};

} // namespace gr::memfec

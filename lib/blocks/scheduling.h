// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

#include <optional>

namespace gr::memfec {

/*!
 * Makes the block upstream allocate a buffer of twice `items`.
 *
 * GNU Radio sizes a buffer from its readers' relative rates, and has no other way for a
 * reader to ask. The block must do its own forecast and move its own tags, which are
 * all that the rate is otherwise used for.
 */
inline void request_input_buffer(gr::block& block, std::size_t items)
{
    block.set_tag_propagation_policy(gr::block::TPP_DONT);
    block.set_relative_rate(1, items);
}

//! The items left on the first input, once no more will come.
inline std::optional<std::size_t> final_items(gr::block& block)
{
    const gr::buffer_reader_sptr input = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    if (!input->done())
        return std::nullopt;
    return input->items_available();
}

//! The matching place in a frame of `to` items. Encoding and then decoding restores it.
inline uint64_t matching_item(uint64_t item, uint64_t from, uint64_t to)
{
    return to > from ? (item * to + from - 1) / from : item * to / from;
}

} // namespace gr::memfec

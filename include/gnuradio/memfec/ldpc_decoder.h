// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/decoder_block.h>

namespace gr::memfec {

/*!
 * Decodes a stream of LLRs, positive for 1, into bits.
 *
 * Each frame's first bit is tagged `ok` and `iterations`. An optional second output has
 * one LLR for each information bit.
 */
class MEMFEC_API ldpc_decoder : virtual public decoder_block
{
public:
    using sptr = std::shared_ptr<ldpc_decoder>;

    static sptr make(const code& code,
                     const receiver_options& options = {},
                     const stream_options& stream = {});
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/code.h>

namespace gr::memfec {

//! How an encoder block's bits come and go.
struct encoder_format {
    //! Eight bits a byte, most significant first, in place of one.
    bool packed_input = false;
    bool packed_output = false;
    //! Zeros pad each frame to a multiple of this many bits.
    int bits_per_symbol = 1;
};

//! Encodes a stream, k bits into n. Each tag moves to the matching bit of its frame.
class MEMFEC_API ldpc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_encoder>;

    //! `pad` fills a finite stream's last frame with zeros; otherwise it is left out.
    static sptr
    make(const code& code, const encoder_format& format = {}, bool pad = false);
};

} // namespace gr::memfec

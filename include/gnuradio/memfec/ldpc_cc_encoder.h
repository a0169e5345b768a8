// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/convolutional_code.h>

namespace gr::memfec {

//! Encodes an endless stream. Each tag stays on its bit.
class MEMFEC_API ldpc_cc_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ldpc_cc_encoder>;

    //! Packed streams hold eight bits a byte, most significant first. `pad` ends a finite
    //! stream with four memories of zeros, so that its last bits are protected too.
    static sptr make(const convolutional_code& code,
                     bool packed_input = false,
                     bool packed_output = false,
                     bool pad = false);
};

} // namespace gr::memfec

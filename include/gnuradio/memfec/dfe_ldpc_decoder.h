// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/decoder_block.h>

namespace gr::memfec {

//! A turbo_ldpc_decoder whose equaliser is, by default, the joint DFE-LDPC stage.
template <class Sample>
class MEMFEC_API basic_dfe_ldpc_decoder : virtual public decoder_block
{
public:
    using sptr = std::shared_ptr<basic_dfe_ldpc_decoder>;

    static sptr make(const code& code,
                     const receiver_options& options,
                     const stream_options& stream = {});
};

using dfe_ldpc_decoder = basic_dfe_ldpc_decoder<float>;
using dfe_ldpc_decoder_cb = basic_dfe_ldpc_decoder<gr_complex>;

} // namespace gr::memfec

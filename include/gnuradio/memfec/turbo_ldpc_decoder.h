// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/decoder_block.h>

namespace gr::memfec {

/*!
 * Decodes a stream of samples, using the memory of the source, noise and echoes.
 *
 * Its outputs are those of ldpc_decoder. With noise_method::genie, a second input takes
 * each sample's noise state.
 */
template <class Sample>
class MEMFEC_API basic_turbo_ldpc_decoder : virtual public decoder_block
{
public:
    using sptr = std::shared_ptr<basic_turbo_ldpc_decoder>;

    static sptr make(const code& code,
                     const receiver_options& options = {},
                     const stream_options& stream = {});
};

using turbo_ldpc_decoder = basic_turbo_ldpc_decoder<float>;
using turbo_ldpc_decoder_cb = basic_turbo_ldpc_decoder<gr_complex>;

} // namespace gr::memfec

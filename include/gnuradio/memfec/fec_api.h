// SPDX-License-Identifier: GPL-3.0-or-later
// Objects for gr-fec's extended, tagged and async wrappers. They code whole frames.
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/code.h>
#include <gnuradio/memfec/receiver_options.h>

namespace gr::memfec {

MEMFEC_API fec::generic_encoder::sptr fec_encoder(const code& code);

//! Its input is real samples if the options have noise or taps, and otherwise LLRs.
MEMFEC_API fec::generic_decoder::sptr fec_decoder(const code& code,
                                                  const receiver_options& options = {});

} // namespace gr::memfec

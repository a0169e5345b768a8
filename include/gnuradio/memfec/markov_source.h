// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/source_model.h>
#include <gnuradio/sync_block.h>

namespace gr::memfec {

//! An endless stream of bits drawn from a source model.
class MEMFEC_API markov_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<markov_source>;

    //! `packed` gives eight bits a byte, most significant first.
    static sptr make(const source_model& source, uint64_t seed = 1, bool packed = false);

    virtual void set_source(const source_model& source) = 0;
};

} // namespace gr::memfec

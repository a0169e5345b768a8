// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/noise_model.h>
#include <gnuradio/sync_block.h>

namespace gr::memfec {

//! Applies any noise model. An optional second output has each sample's noise state.
template <class Sample>
class MEMFEC_API basic_mca_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<basic_mca_channel>;

    static sptr make(const noise_model& noise, uint64_t seed = 1);

    virtual void set_noise(const noise_model& noise) = 0;
};

using mca_channel = basic_mca_channel<float>;
using mca_channel_cc = basic_mca_channel<gr_complex>;

} // namespace gr::memfec

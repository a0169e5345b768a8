// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/memfec/api.h>

namespace gr::memfec {

/*!
 * Adds echoes: output i is the sum of taps[j] * input[i + delay - j].
 *
 * There is silence before and after the stream, and one output for each input.
 */
template <class Sample>
class MEMFEC_API basic_isi_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<basic_isi_channel>;

    static sptr make(const std::vector<Sample>& taps, int delay = 0);

    virtual void set_taps(const std::vector<Sample>& taps) = 0;
};

using isi_channel = basic_isi_channel<float>;
using isi_channel_cc = basic_isi_channel<gr_complex>;

} // namespace gr::memfec

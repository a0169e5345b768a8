// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <complex>
#include <cstddef>
#include <vector>

namespace gr::memfec {

/*!
 * Output i is the sum of taps[j] * input[i - j], with silence before the stream.
 *
 * The output does not depend on how the stream is cut, down to its rounding. Sample is
 * float or std::complex<float>.
 */
template <class Sample>
class MEMFEC_API echo_filter
{
public:
    static constexpr std::size_t most_taps = 4096;

    //! Throws std::invalid_argument unless the taps are finite and one is not zero.
    explicit echo_filter(const std::vector<Sample>& taps);

    //! Changes the taps from the next sample on, keeping the earlier input.
    void set_taps(const std::vector<Sample>& taps);
    //! Forgets the earlier input.
    void reset();
    //! `out` may be `in`.
    void apply(const Sample* in, std::size_t count, Sample* out);

private:
    std::vector<Sample> d_taps;
    //! The last taps - 1 inputs, then room for the chunk under way.
    std::vector<Sample> d_window;
};

extern template class echo_filter<float>;
extern template class echo_filter<std::complex<float>>;

} // namespace gr::memfec

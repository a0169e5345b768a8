// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/echo_filter.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

// VOLK's dot products round a buffer's tail differently from its body, which would tie
// the output to how the stream is cut. These loops add the taps in one order everywhere.

namespace gr::memfec {
namespace {

constexpr std::size_t echo_chunk = 2048;

void add_echo(float tap, const float* in, std::size_t count, float* out)
{
    for (std::size_t i = 0; i < count; ++i)
        out[i] += tap * in[i];
}

void add_echo(std::complex<float> tap,
              const std::complex<float>* in,
              std::size_t count,
              std::complex<float>* out)
{
    // Written out, because the library's product checks for infinities and stays scalar.
    const auto* x = reinterpret_cast<const float*>(in);
    auto* y = reinterpret_cast<float*>(out);
    for (std::size_t i = 0; i < 2 * count; i += 2) {
        const float real = tap.real() * x[i] - tap.imag() * x[i + 1];
        const float imaginary = tap.real() * x[i + 1] + tap.imag() * x[i];
        y[i] += real;
        y[i + 1] += imaginary;
    }
}

} // namespace

template <class Sample>
echo_filter<Sample>::echo_filter(const std::vector<Sample>& taps)
{
    set_taps(taps);
}

template <class Sample>
void echo_filter<Sample>::set_taps(const std::vector<Sample>& taps)
{
    if (taps.empty() || taps.size() > most_taps)
        throw std::invalid_argument("taps must hold 1 to " + std::to_string(most_taps) +
                                    " values, not " + std::to_string(taps.size()) +
                                    "; [1.0] is a link without echoes");
    for (std::size_t j = 0; j < taps.size(); ++j)
        if (!std::isfinite(std::abs(taps[j])))
            throw std::invalid_argument("taps[" + std::to_string(j) +
                                        "] must be a finite number");
    if (std::all_of(taps.begin(), taps.end(), [](Sample tap) { return tap == Sample(); }))
        throw std::invalid_argument("taps are all zero, so no signal would get through");

    std::vector<Sample> window(taps.size() - 1 + echo_chunk);
    if (!d_taps.empty()) {
        const std::size_t kept = std::min(taps.size(), d_taps.size()) - 1;
        std::copy_n(
            d_window.end() - echo_chunk - kept, kept, window.end() - echo_chunk - kept);
    }
    d_taps = taps;
    d_window = std::move(window);
}

template <class Sample>
void echo_filter<Sample>::reset()
{
    std::fill_n(d_window.begin(), d_taps.size() - 1, Sample());
}

template <class Sample>
void echo_filter<Sample>::apply(const Sample* in, std::size_t count, Sample* out)
{
    const std::size_t memory = d_taps.size() - 1;
    Sample* const fresh = d_window.data() + memory;
    for (std::size_t done = 0; done < count; done += echo_chunk) {
        const std::size_t size = std::min(echo_chunk, count - done);
        std::copy_n(in + done, size, fresh);
        std::fill_n(out + done, size, Sample());
        // Zero taps are skipped, so that an erasure spreads along real echoes only.
        for (std::size_t j = 0; j <= memory; ++j)
            if (d_taps[j] != Sample())
                add_echo(d_taps[j], fresh - j, size, out + done);
        std::copy_n(d_window.begin() + size, memory, d_window.begin());
    }
}

template class echo_filter<float>;
template class echo_filter<std::complex<float>>;

} // namespace gr::memfec

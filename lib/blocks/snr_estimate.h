// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstddef>

namespace gr::memfec {

/*!
 * The power of the part of `received` that follows `expected`, over that of the rest, in
 * dB. The gain between them need not be known. Samples that are not finite are skipped.
 */
template <class Sample>
double estimate_snr(const Sample* received,
                    const std::complex<float>* expected,
                    std::size_t count)
{
    std::complex<double> correlation = 0;
    double expected_energy = 0;
    double received_energy = 0;
    for (std::size_t i = 0; i < count; ++i) {
        const std::complex<double> sample(received[i]);
        const std::complex<double> symbol(expected[i]);
        if (!std::isfinite(std::norm(sample)))
            continue;
        correlation += sample * std::conj(symbol);
        expected_energy += std::norm(symbol);
        received_energy += std::norm(sample);
    }
    constexpr double limit = 1e10;
    const double signal =
        expected_energy > 0 ? std::norm(correlation) / expected_energy : 0;
    const double noise = std::max(received_energy - signal, signal / limit);
    return 10 * std::log10(signal > 0 ? std::max(signal / noise, 1 / limit) : 1 / limit);
}

} // namespace gr::memfec

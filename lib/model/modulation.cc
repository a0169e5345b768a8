// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/memfec/modulation.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace gr::memfec {

modulation modulation::bpsk() { return constellation({ -1.0F, 1.0F }); }

modulation modulation::qpsk()
{
    return constellation({ { -1, -1 }, { 1, -1 }, { -1, 1 }, { 1, 1 } });
}

modulation modulation::constellation(const std::vector<std::complex<float>>& points)
{
    const std::size_t count = points.size();
    if (count < 2 || count > 256 || (count & (count - 1)) != 0)
        throw std::invalid_argument(
            "modulation needs a constellation of 2, 4, 8, ... or 256 points, not " +
            std::to_string(count));
    double energy = 0;
    for (auto point = points.begin(); point != points.end(); ++point) {
        const std::string name =
            "modulation point " + std::to_string(point - points.begin());
        if (!std::isfinite(std::abs(*point)))
            throw std::invalid_argument(name + " must be a finite number");
        if (std::find(points.begin(), point, *point) != point)
            throw std::invalid_argument(name + " repeats an earlier point");
        energy += std::norm(std::complex<double>(*point)) / static_cast<double>(count);
    }
    modulation scaled;
    for (const std::complex<float> point : points)
        scaled.d_points.emplace_back(std::complex<double>(point) / std::sqrt(energy));
    return scaled;
}

int modulation::bits_per_symbol() const
{
    int bits = 1;
    while ((std::size_t{ 1 } << bits) < d_points.size())
        ++bits;
    return bits;
}

bool modulation::is_bpsk() const
{
    return d_points.size() == 2 && d_points[0] == -1.0F && d_points[1] == 1.0F;
}

int modulation::symbols(int n) const
{
    return (n + bits_per_symbol() - 1) / bits_per_symbol();
}

void modulation::modulate(const uint8_t* bits,
                          std::size_t frames,
                          int n,
                          std::complex<float>* symbols) const
{
    const int width = bits_per_symbol();
    for (std::size_t frame = 0; frame < frames; ++frame, bits += n)
        for (int first = 0; first < n; first += width) {
            unsigned index = 0;
            for (int i = first; i < first + width; ++i)
                index = 2 * index + (i < n ? bits[i] & 1U : 0U);
            *symbols++ = d_points[index];
        }
}

} // namespace gr::memfec

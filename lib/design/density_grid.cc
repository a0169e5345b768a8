// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/density_grid.h"

#include "design/gaussian_quadrature.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {

namespace {

double check_magnitude(double least, double other)
{
    return least + std::log1p(std::exp(-least - other)) -
           std::log1p(std::exp(least - other));
}

//! The first `rows` weights times a matrix, in `size` or more places.
std::valarray<double> weighted_rows(const std::valarray<double>& weights,
                                    const std::vector<double>& matrix,
                                    std::size_t rows,
                                    std::size_t size)
{
    const std::size_t columns = matrix.size() / rows;
    std::valarray<double> result(size);
    double* const sums = &result[0];
    for (std::size_t row = 0; row < rows; ++row) {
        const double weight = weights[row];
        for (std::size_t column = 0; column < columns; ++column)
            sums[column] += weight * matrix[row * columns + column];
    }
    return result;
}

//! The uncertainty, in bits, that an LLR of this magnitude leaves.
double llr_entropy(double magnitude)
{
    const double odds = std::exp(-magnitude);
    return odds > 0 ? (std::log1p(odds) + magnitude * odds / (1 + odds)) / M_LN2 : 0;
}

} // namespace

density_grid::density_grid(double step, double largest)
    : d_step(step), d_finite(std::lround(largest / step) + 1),
      d_frequencies(d_finite * 3 / 2), d_entropies(empty()), d_errors(empty()),
      d_bhattacharyyas(empty()), d_to_spectrum(d_finite * d_frequencies),
      d_to_density(d_finite * d_frequencies)
{
    for (std::size_t i = 0; i < d_finite; ++i) {
        d_entropies[i] = llr_entropy(i * step);
        d_errors[i] = 1 / (1 + std::exp(i * step));
        d_bhattacharyyas[i] = 1 / std::cosh(i * step / 2);
        for (std::size_t k = 0; k < d_frequencies; ++k) {
            const double wave = std::cos(M_PI * (k + 0.5) * i / d_frequencies);
            d_to_spectrum[i * d_frequencies + k] = wave * d_bhattacharyyas[i];
            d_to_density[k * d_finite + i] =
                wave * (i == 0 ? 1 : 2) / d_bhattacharyyas[i] / d_frequencies;
        }
    }
    for (std::size_t i = 0; i < d_finite; ++i)
        for (std::size_t j = i; j < d_finite; ++j)
            d_check_splits.push_back(split_of(check_magnitude(i * step, j * step)));
}

llr_density density_grid::empty() const { return llr_density(d_finite + 1); }

llr_density density_grid::ignorance() const
{
    llr_density density = empty();
    density[0] = 1;
    return density;
}

llr_density density_grid::certainty() const
{
    llr_density density = empty();
    density[d_finite] = 1;
    return density;
}

llr_density density_grid::gaussian_of_mean(double mean) const
{
    llr_density density = empty();
    for_each_gaussian_point(200, [&](double z, double weight) {
        add(density, std::abs(mean + std::sqrt(2 * mean) * z), weight);
    });
    return density;
}

llr_density density_grid::gaussian(double information) const
{
    if (information <= 0)
        return ignorance();
    if (information >= 1)
        return certainty();
    double low = 0, high = 100;
    for (int halving = 0; halving < 24; ++halving) {
        const double mean = (low + high) / 2;
        (1 - entropy(gaussian_of_mean(mean)) < information ? low : high) = mean;
    }
    return gaussian_of_mean(high);
}

density_grid::split density_grid::split_of(double magnitude) const
{
    const auto lower =
        static_cast<std::size_t>(std::clamp(magnitude / d_step, 0.0, d_finite - 1.0));
    const double share = (llr_entropy(magnitude) - d_entropies[lower + 1]) /
                         (d_entropies[lower] - d_entropies[lower + 1]);
    return { lower, std::clamp(share, 0.0, 1.0) };
}

void density_grid::add(llr_density& density, double magnitude, double mass) const
{
    const auto [lower, share] = split_of(magnitude);
    density[lower] += mass * share;
    density[lower + 1] += mass * (1 - share);
}

double density_grid::entropy(const llr_density& density) const
{
    return (density * d_entropies).sum();
}

double density_grid::error_probability(const llr_density& density) const
{
    return (density * d_errors).sum();
}

double density_grid::bhattacharyya(const llr_density& density) const
{
    return (density * d_bhattacharyyas).sum();
}

std::vector<float> density_grid::quantiles(const llr_density& density,
                                           std::size_t count) const
{
    std::vector<float> values;
    double so_far = 0;
    const auto append = [&](double llr, double mass) {
        so_far += mass;
        values.resize(std::lround(so_far * count), static_cast<float>(llr));
    };
    for (std::size_t i = d_finite; i-- > 0;)
        append(-d_step * i, density[i] * d_errors[i]);
    for (std::size_t i = 0; i < d_finite; ++i)
        append(d_step * i, density[i] * (1 - d_errors[i]));
    values.resize(count, static_cast<float>(2 * d_step * d_finite));
    return values;
}

llr_density density_grid::through_check(const llr_density& a, const llr_density& b) const
{
    llr_density result = a * b[d_finite] + b * a[d_finite];
    result[d_finite] /= 2;
    auto cell = d_check_splits.begin();
    for (std::size_t i = 0; i < d_finite; ++i) {
        // Long runs of j land between the same two magnitudes.
        for (std::size_t j = i; j < d_finite;) {
            const std::size_t lower = cell->lower;
            double total = 0, to_lower = 0;
            for (; j < d_finite && cell->lower == lower; ++j, ++cell) {
                const double mass = a[i] * b[j] + (j > i ? a[j] * b[i] : 0);
                total += mass;
                to_lower += mass * cell->lower_share;
            }
            result[lower] += to_lower;
            result[lower + 1] += total - to_lower;
        }
    }
    return result;
}

llr_spectrum density_grid::spectrum(const llr_density& density) const
{
    return weighted_rows(density, d_to_spectrum, d_finite, d_frequencies);
}

llr_density density_grid::density(const llr_spectrum& spectrum) const
{
    llr_density density =
        weighted_rows(spectrum, d_to_density, d_frequencies, d_finite + 1);
    for (double& mass : density)
        mass = std::max(mass, 0.0);
    density[d_finite] = std::max(1 - density.sum(), 0.0);
    // Any error in the total would grow with each iteration.
    return density / density.sum();
}

} // namespace gr::memfec

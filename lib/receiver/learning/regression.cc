// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/regression.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

//! Keeps the equations solvable when the symbols hardly vary.
constexpr double ridge = 1e-5;

//! The sum of conj(a[i]) * b[first + i].
std::complex<double>
inner_product(const sample_series& a, const sample_series& b, std::size_t first)
{
    const auto dot = [&](const float_series& x, const float_series& y) -> double {
        float sum = 0;
        if (!x.empty() && !y.empty())
            volk_32f_x2_dot_prod_32f(&sum, x.data(), y.data() + first, x.size());
        return sum;
    };
    return { dot(a.real, b.real) + dot(a.imaginary, b.imaginary),
             dot(a.real, b.imaginary) - dot(a.imaginary, b.real) };
}

sample_series without_erasures(sample_series samples)
{
    for (float_series* part : { &samples.real, &samples.imaginary })
        for (float& x : *part)
            x = std::isnan(x) ? 0 : x;
    return samples;
}

void multiply(const float* a, const float_series& b, float_series& product)
{
    volk_32f_x2_multiply_32f(product.data(), a, b.data(), product.size());
}

} // namespace

regression::regression(const sample_series& target,
                       const sample_series& series,
                       const float_series& weights,
                       int first_lag,
                       int lags,
                       bool alone)
    : d_first_lag(first_lag), d_lags(lags), d_gram(lags * lags), d_correlations(lags)
{
    const std::size_t first = std::max(first_lag + lags - 1, 0);
    const std::size_t lost = first + std::max(-first_lag, 0);
    if (target.size() <= lost)
        return;
    const std::size_t count = target.size() - lost;
    float_series live = target.part(first, count).powers();
    for (std::size_t i = 0; i < count; ++i) {
        const float weight = weights[first + i];
        live[i] = std::isnan(live[i] + weight) ? 0 : weight;
    }
    const sample_series y = without_erasures(target);
    const sample_series x = without_erasures(series);

    sample_series weighted(count, x.dimensions());
    for (int j = 0; j < lags; ++j) {
        const std::size_t start = first - first_lag - j;
        multiply(x.real.data() + start, live, weighted.real);
        if (x.dimensions() == 2)
            multiply(x.imaginary.data() + start, live, weighted.imaginary);
        d_correlations[j] = inner_product(weighted, y, first);
        for (int k = j; k < (alone ? j + 1 : lags); ++k) {
            d_gram[j * lags + k] = inner_product(weighted, x, first - first_lag - k);
            d_gram[k * lags + j] = std::conj(d_gram[j * lags + k]);
        }
    }
}

// Gaussian elimination; a Gram matrix needs no pivoting.
regression::solution regression::solve(int first_lag, int lags) const
{
    const int offset = first_lag - d_first_lag;
    std::vector<std::vector<std::complex<double>>> rows(lags);
    for (int j = 0; j < lags; ++j) {
        const auto row = d_gram.begin() + (offset + j) * d_lags + offset;
        rows[j].assign(row, row + lags);
        rows[j][j] *= 1 + ridge;
        rows[j].push_back(d_correlations[offset + j]);
    }
    solution result{ coefficients(lags) };
    for (int j = 0; j < lags; ++j) {
        if (!(rows[j][j].real() > 0))
            return result;
        for (int other = 0; other < lags; ++other) {
            const std::complex<double> factor = rows[other][j] / rows[j][j];
            for (int k = j; k <= lags && other != j; ++k)
                rows[other][k] -= factor * rows[j][k];
        }
    }
    for (int j = 0; j < lags; ++j) {
        const std::complex<double> value = rows[j][lags] / rows[j][j];
        result.values[j] = value;
        result.nats += (std::conj(d_correlations[offset + j]) * value).real() / 2;
    }
    return std::isfinite(result.nats) ? result : solution{ coefficients(lags) };
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/linear_equalizer.h"

#include "receiver/channel/banded_system.h"

namespace gr::memfec {
namespace {

// With H the taps' matrix and V the symbols' variances, the residual has covariance
// C = H V H^H + noise. For a symbol's column h, mu = h^H C^-1 h; its estimate is
// mean + h^H C^-1 residual / mu, with error variance 1 / mu less its own variance.
template <class Number>
class banded_equalizer : public linear_equalizer
{
public:
    explicit banded_equalizer(const channel_plan& plan)
        : d_plan(plan), d_width(static_cast<int>(plan.taps.size())),
          d_covariance(plan.samples, d_width),
          d_variances(plan.samples + d_width - 1, 1.0), d_weighted(plan.samples),
          d_column(d_width)
    {
        for (const std::complex<float> tap : plan.taps) {
            d_taps.push_back(number(tap));
            d_conjugate_taps.push_back(conjugate(d_taps.back()));
        }
    }

    void equalize(const waveform& residual,
                  const std::vector<float>& noise_variances,
                  const soft_symbols& symbols,
                  waveform& estimates,
                  float* slopes) override
    {
        // Large against the noise, yet small enough to subtract again in double.
        const double unbounded = 1e4 * std::max(d_plan.noise.level(0), 1e-3);
        for (int u = 0; u < d_plan.samples; ++u)
            variance(u) =
                d_plan.equalizer == equalizer::zf ? unbounded : symbols.variances[u];
        fill_system(residual, noise_variances);
        d_covariance.factor();
        d_covariance.solve(d_weighted);
        d_covariance.invert_band();

        for (int u = 0; u < d_plan.samples; ++u) {
            Number matched = 0;
            const double mu = std::max(project(u, matched), 1e-20);
            const double error = std::max(1 / mu - variance(u), 1e-9);
            estimates.set(u,
                          symbols.means[u] +
                              std::complex<float>(std::complex<double>(matched / mu)));
            slopes[u] = static_cast<float>(0.5 * d_plan.noise.dimensions() / error);
        }
    }

private:
    static Number number(std::complex<float> value)
    {
        if constexpr (std::is_same_v<Number, double>)
            return value.real();
        else
            return value;
    }

    //! Symbols of the neighbouring frames keep their variance of 1.
    double& variance(int symbol)
    {
        return d_variances[symbol - d_plan.delay + d_width - 1];
    }

    void fill_system(const waveform& residual, const std::vector<float>& noise_variances)
    {
        constexpr double erased_variance = 1e15;
        for (int i = 0; i < d_plan.samples; ++i) {
            Number* const row = d_covariance.row(i);
            std::fill_n(row, d_width, Number(0));
            for (int j = 0; j < d_width; ++j)
                add_multiple(row,
                             d_taps[j] * variance(i + d_plan.delay - j),
                             &d_conjugate_taps[j],
                             d_width - j);
            const bool erased = std::isnan(std::norm(residual[i]));
            row[0] +=
                erased ? erased_variance
                       : std::max(1e-7F, d_plan.noise.dimensions() * noise_variances[i]);
            d_weighted[i] = erased ? Number(0) : number(residual[i]);
        }
    }

    //! Returns mu, and adds h^H C^-1 residual to `matched`.
    double project(int symbol, Number& matched)
    {
        const int first = symbol - d_plan.delay;
        std::fill(d_column.begin(), d_column.end(), Number(0));
        for (int j = std::max(0, -first); j < std::min(d_width, d_plan.samples - first);
             ++j) {
            matched += d_conjugate_taps[j] * d_weighted[first + j];
            add_multiple(d_column.data(),
                         d_conjugate_taps[j],
                         d_covariance.inverse(first + j) - j,
                         d_width);
        }
        double mu = 0;
        for (int j = 0; j < d_width; ++j)
            mu += std::real(d_column[j] * d_taps[j]);
        return mu;
    }

    const channel_plan& d_plan;
    int d_width;
    std::vector<Number> d_taps;
    std::vector<Number> d_conjugate_taps;
    banded_system<Number> d_covariance;
    std::vector<double> d_variances;
    std::vector<Number> d_weighted;
    std::vector<Number> d_column;
};

} // namespace

void soft_symbols::estimate(const channel_plan& plan, const std::vector<float>* priors)
{
    const int bits = plan.trellis.shape.bits_per_symbol;
    std::vector<float> ones(bits);
    for (int i = 0; i < plan.samples; ++i) {
        for (int b = 0; b < bits; ++b) {
            const std::size_t bit = i * bits + b;
            ones[b] = !priors                ? 0.5F
                      : bit < priors->size() ? 1 / (1 + std::exp(-(*priors)[bit]))
                                             : 0;
        }
        std::complex<float> mean = 0;
        float power = 0;
        for (std::size_t label = 0; label < plan.points.size(); ++label) {
            float probability = 1;
            for (int b = 0; b < bits; ++b)
                probability *= (label >> (bits - 1 - b)) & 1 ? ones[b] : 1 - ones[b];
            mean += probability * plan.points[label];
            power += probability * std::norm(plan.points[label]);
        }
        means.set(i, mean);
        variances[i] = std::max(power - std::norm(mean), 0.0F);
    }
}

std::unique_ptr<linear_equalizer> linear_equalizer::make(const channel_plan& plan)
{
    if (plan.complex)
        return std::make_unique<banded_equalizer<std::complex<double>>>(plan);
    return std::make_unique<banded_equalizer<double>>(plan);
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <valarray>
#include <vector>

namespace gr::memfec {

/*!
 * The probability of each LLR magnitude of a grid, and last that of certainty.
 *
 * That says everything about a true LLR: one of magnitude x is wrong with probability
 * 1 / (1 + e^x).
 */
using llr_density = std::valarray<double>;

/*!
 * The cosine transform of f(x) e^(-x/2), where f is the density of the signed LLR.
 *
 * Adding independent LLRs multiplies their spectra. The weight makes f even and short,
 * so the spectrum is real and needs no room for long sums.
 */
using llr_spectrum = std::valarray<double>;

//! The arithmetic of densities whose magnitudes are multiples of one step.
class density_grid
{
public:
    density_grid(double step, double largest);

    //! For results: halving its step moves a threshold by less than 0.005 dB.
    static density_grid fine() { return { 0.125, 20.0 }; }
    //! For searches, at a tenth of the cost.
    static density_grid coarse() { return { 0.4, 16.0 }; }

    //! No probability anywhere yet.
    llr_density empty() const;
    llr_density ignorance() const;
    llr_density certainty() const;
    //! The density of Gaussian LLRs that carry this many bits.
    llr_density gaussian(double information) const;
    //! Shares `mass` between the two nearest magnitudes, keeping its entropy.
    void add(llr_density& density, double magnitude, double mass) const;

    double entropy(const llr_density& density) const;
    double error_probability(const llr_density& density) const;
    double bhattacharyya(const llr_density& density) const;
    //! `count` evenly spaced quantiles of the LLR, counted positive where it is right.
    std::vector<float> quantiles(const llr_density& density, std::size_t count) const;

    //! The density of what two LLRs say about the sum of their bits.
    llr_density through_check(const llr_density& a, const llr_density& b) const;
    llr_spectrum spectrum(const llr_density& density) const;
    llr_density density(const llr_spectrum& spectrum) const;

private:
    struct split {
        std::size_t lower;
        double lower_share;
    };

    split split_of(double magnitude) const;
    llr_density gaussian_of_mean(double mean) const;

    double d_step;
    //! The number of finite magnitudes, and so the index of certainty.
    std::size_t d_finite;
    std::size_t d_frequencies;
    std::valarray<double> d_entropies;
    std::valarray<double> d_errors;
    std::valarray<double> d_bhattacharyyas;
    //! For each pair of finite magnitudes i <= j, in that order.
    std::vector<split> d_check_splits;
    //! [magnitude][frequency], and [frequency][magnitude].
    std::vector<double> d_to_spectrum;
    std::vector<double> d_to_density;
};

} // namespace gr::memfec

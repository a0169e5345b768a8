// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/markov_counts.h"

#include <cmath>

namespace gr::memfec {
namespace {

//! std::lgamma writes the global signgam.
double log_gamma_of_count(double x)
{
    int sign = 0;
    return lgamma_r(x, &sign);
}

} // namespace

double binary_entropy(double p)
{
    return p <= 0.0 || p >= 1.0 ? 0.0 : -p * std::log2(p) - (1 - p) * std::log2(1 - p);
}

markov_counts::markov_counts(int max_order)
    : d_max_order(max_order), d_counts(std::size_t{ 1 } << max_order)
{
}

void markov_counts::add(const uint8_t* bits, std::size_t size)
{
    const std::size_t mask = d_counts.size() - 1;
    std::size_t state = 0;
    for (std::size_t i = 0; i < size; ++i) {
        if (i >= static_cast<std::size_t>(d_max_order))
            d_counts[state][bits[i]] += 1.0;
        state = (state << 1 | bits[i]) & mask;
    }
}

markov_counts::table markov_counts::folded_to(int order) const
{
    table folded(std::size_t{ 1 } << order);
    for (std::size_t state = 0; state < d_counts.size(); ++state)
        for (int bit = 0; bit < 2; ++bit)
            folded[state & (folded.size() - 1)][bit] += d_counts[state][bit];
    return folded;
}

// The Krichevsky-Trofimov code length.
double markov_counts::description_bits(int order) const
{
    double nats = 0.0;
    for (const auto& [zeros, ones] : folded_to(order))
        if (zeros + ones > 0.0)
            nats += log_gamma_of_count(zeros + ones + 1.0) + std::log(M_PI) -
                    log_gamma_of_count(zeros + 0.5) - log_gamma_of_count(ones + 0.5);
    return nats / M_LN2;
}

int markov_counts::best_order() const
{
    int best = 0;
    double least = description_bits(0);
    for (int order = 1; order <= d_max_order; ++order) {
        const double bits = description_bits(order);
        if (bits < least - 1.0) {
            least = bits;
            best = order;
        }
    }
    return best;
}

std::vector<double> markov_counts::probabilities(int order) const
{
    std::vector<double> result;
    for (const auto& [zeros, ones] : folded_to(order))
        result.push_back((zeros + 0.5) / (zeros + ones + 1.0));
    return result;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/markov_counts.h"

#include <algorithm>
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

// The Krichevsky-Trofimov code length.
double description_bits(const std::vector<std::array<double, 2>>& counts)
{
    double nats = 0.0;
    for (const auto& [zeros, ones] : counts)
        if (zeros + ones > 0.0)
            nats += log_gamma_of_count(zeros + ones + 1.0) + std::log(M_PI) -
                    log_gamma_of_count(zeros + 0.5) - log_gamma_of_count(ones + 0.5);
    return nats / M_LN2;
}

markov_counts::markov_counts(int max_order)
    : d_max_order(max_order), d_counts(std::size_t{ 1 } << max_order)
{
}

void markov_counts::add(const uint8_t* bits, std::size_t size)
{
    const std::size_t mask = d_counts.size() - 1;
    std::size_t state = 0;
    const std::size_t history = std::min<std::size_t>(d_max_order, size);
    for (std::size_t i = 0; i < history; ++i)
        state = state << 1 | bits[i];
    for (std::size_t i = history; i < size; ++i) {
        const uint8_t bit = bits[i];
        ++d_counts[state & mask][bit];
        state = state << 1 | bit;
    }
    d_total += size - history;
}

markov_counts::table markov_counts::folded_to(int order) const
{
    table folded(std::size_t{ 1 } << order);
    for (std::size_t state = 0; state < d_counts.size(); ++state)
        for (int bit = 0; bit < 2; ++bit)
            folded[state & (folded.size() - 1)][bit] += d_counts[state][bit];
    return folded;
}

double markov_counts::description_bits(int order) const
{
    return memfec::description_bits(folded_to(order));
}

double markov_counts::cross_entropy_bits(const std::vector<double>& probabilities) const
{
    double bits = 0.0;
    for (std::size_t state = 0; state < d_counts.size(); ++state) {
        const auto [zeros, ones] = d_counts[state];
        if (zeros > 0)
            bits -= zeros * std::log2(probabilities[state]);
        if (ones > 0)
            bits -= ones * std::log2(1.0 - probabilities[state]);
    }
    return bits;
}

int markov_counts::best_order(double least_saving) const
{
    int best = 0;
    double least = description_bits(0);
    for (int order = 1; order <= d_max_order; ++order) {
        const double bits = description_bits(order);
        if (bits < least - 1.0 - least_saving * d_total) {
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

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! In bits.
double binary_entropy(double probability);

//! How often each bit followed each history, for chains of every order up to a limit.
class markov_counts
{
public:
    explicit markov_counts(int max_order);

    //! Counts a run of bits; the first max_order of them are only history.
    void add(const uint8_t* bits, std::size_t size);

    //! The order that describes the bits in the least space, its parameters included.
    int best_order() const;
    //! P(next bit is 0 | state); never 0 or 1, since unseen is not impossible.
    std::vector<double> probabilities(int order) const;

private:
    using table = std::vector<std::array<double, 2>>;

    table folded_to(int order) const;
    double description_bits(int order) const;

    int d_max_order;
    table d_counts;
};

} // namespace gr::memfec

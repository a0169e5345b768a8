// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <map>
#include <stdexcept>
#include <string>

namespace gr::memfec {

//! For each degree, the share of the edges that meet nodes of that degree.
using degree_distribution = std::map<int, double>;

//! Published shares are rounded.
constexpr double share_tolerance = 0.01;

//! The sum of shares, or of counts, over all degrees.
inline double total_of(const std::map<int, double>& by_degree)
{
    double total = 0;
    for (const auto& term : by_degree)
        total += term.second;
    return total;
}

inline bool is_whole(double total) { return std::abs(total - 1) <= share_tolerance; }

inline void require_whole(double total, const std::string& name)
{
    if (!is_whole(total))
        throw std::invalid_argument("the shares of " + name + " sum to " +
                                    std::to_string(total) + ", not to 1");
}

} // namespace gr::memfec

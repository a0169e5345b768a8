// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>

namespace gr::memfec {

//! Calls visit(z, weight) at evenly spaced values of a standard Gaussian.
template <class Visit>
void for_each_gaussian_point(int points, Visit visit)
{
    constexpr double farthest = 8;
    const double step = 2 * farthest / points;
    for (int i = 0; i < points; ++i) {
        const double z = (i + 0.5) * step - farthest;
        visit(z, step * std::exp(-z * z / 2) / std::sqrt(2 * M_PI));
    }
}

} // namespace gr::memfec

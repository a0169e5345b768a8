// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/lowest_ebn0.h"

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::memfec {

namespace {

struct ebn0_bracket {
    double low, high;
    double low_margin, high_margin;
};

//! Walks from the guess until the margin changes sign, and hands both sides to `narrow`.
template <class Narrow>
std::optional<double> bracket_and_narrow(const std::function<double(double)>& margin,
                                         const ebn0_search& search,
                                         Narrow narrow)
{
    double at = std::clamp(search.guess, least_ebn0, most_ebn0), value = margin(at);
    for (double step = value < 0 ? search.step : -search.step;; step *= 2) {
        const double next = std::clamp(at + step, least_ebn0, most_ebn0);
        if (next == at)
            return value < 0 ? std::nullopt : std::optional(at);
        const double next_value = margin(next);
        if (value < 0 && next_value >= 0)
            return narrow(ebn0_bracket{ at, next, value, next_value });
        if (value >= 0 && next_value < 0)
            return narrow(ebn0_bracket{ next, at, next_value, value });
        at = next;
        value = next_value;
    }
}

} // namespace

std::optional<double> lowest_ebn0(const std::function<double(double)>& margin,
                                  const ebn0_search& search)
{
    return bracket_and_narrow(margin, search, [&](const ebn0_bracket& ends) {
        std::uintmax_t most_calls = 60;
        const auto [low, high] = boost::math::tools::toms748_solve(
            std::cref(margin),
            ends.low,
            ends.high,
            ends.low_margin,
            ends.high_margin,
            [&](double a, double b) { return std::abs(b - a) <= search.tolerance; },
            most_calls);
        return (low + high) / 2;
    });
}

std::optional<double> lowest_passing_ebn0(const std::function<bool(double)>& passes,
                                          const ebn0_search& search)
{
    const auto margin = [&](double ebn0) { return passes(ebn0) ? 1.0 : -1.0; };
    return bracket_and_narrow(margin, search, [&](ebn0_bracket ends) {
        while (ends.high - ends.low > search.tolerance) {
            const double middle = (ends.low + ends.high) / 2;
            (passes(middle) ? ends.high : ends.low) = middle;
        }
        return (ends.low + ends.high) / 2;
    });
}

} // namespace gr::memfec

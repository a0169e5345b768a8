// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/ensemble_scorer.h"

#include "design/decoding_run.h"
#include "design/link_conditions.h"
#include "design/lowest_ebn0.h"
#include "design/simulated_stages.h"

#include <cmath>
#include <utility>

namespace gr::memfec {

namespace {

constexpr double table_step_db = 0.5;

} // namespace

ensemble_scorer::ensemble_scorer(double rate,
                                 const design_link& link,
                                 threshold_options options)
    : d_rate(rate), d_link(whitened(link)), d_options(std::move(options))
{
    check_rate(rate);
    check_goal(d_options);
}

const stage_response& ensemble_scorer::tabled_source(double punctured_share)
{
    const long key = std::lround(std::ceil(1000 * punctured_share - 1e-6));
    if (!d_sources.count(key))
        d_sources.emplace(
            key,
            tabulated(source_response(d_link, punctured_share, d_options, d_grid),
                      d_grid));
    return d_sources.at(key);
}

const stage_response& ensemble_scorer::tabled_channel(int index)
{
    if (!d_channels.count(index)) {
        const design_link noisy = at_ebn0(d_link, d_rate, index * table_step_db);
        d_channels.emplace(index,
                           tabulated(channel_response(noisy, d_options, d_grid), d_grid));
    }
    return d_channels.at(index);
}

double ensemble_scorer::margin(const ensemble& codes, double ebn0)
{
    const double place = ebn0 / table_step_db;
    const int below = static_cast<int>(std::floor(place));
    const stage_responses stages{
        tabled_source(codes.punctured_share()),
        blended(tabled_channel(below), tabled_channel(below + 1), place - below)
    };
    return iteration_margin(density_evolution(d_grid, codes), stages, d_options);
}

std::optional<double> ensemble_scorer::threshold(const ensemble& codes, double guess)
{
    return lowest_ebn0([&](double ebn0) { return margin(codes, ebn0); },
                       { guess, 0.05, 1e-5 });
}

} // namespace gr::memfec

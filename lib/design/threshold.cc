// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/memfec/design.h>

#include "design/decoding_run.h"
#include "design/link_conditions.h"
#include "design/lowest_ebn0.h"
#include "design/simulated_stages.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace gr::memfec {

double threshold(const std::map<int, double>& variable_degrees,
                 const std::map<int, double>& check_degrees,
                 const design_link& link,
                 const threshold_options& options)
{
    check_goal(options);
    const ensemble codes = ensemble_of(variable_degrees, check_degrees, options);
    const design_link white = whitened(link);
    const density_grid grid = density_grid::fine();
    const stage_response source =
        source_response(white, codes.punctured_share(), options, grid);
    const auto stages_at = [&](double ebn0) {
        return stage_responses{
            source, channel_response(at_ebn0(white, codes.rate, ebn0), options, grid)
        };
    };

    density_evolution start(grid, codes);
    const auto margin = [&](double ebn0) {
        return iteration_margin(start, stages_at(ebn0), options);
    };
    const auto decodes = [&](double ebn0) {
        density_evolution state = start;
        if (errors_vanish(state, stages_at(ebn0)))
            return true;
        // Every later trial has less noise, and so would get at least this far.
        start = state;
        return false;
    };
    if (const auto ebn0 = options.iterations > 0 ? lowest_ebn0(margin, {})
                                                 : lowest_passing_ebn0(decodes, {}))
        return *ebn0;
    throw std::invalid_argument("these degrees do not decode on this link at any Eb/N0 "
                                "up to " +
                                std::to_string(std::lround(most_ebn0)) + " dB");
}

} // namespace gr::memfec

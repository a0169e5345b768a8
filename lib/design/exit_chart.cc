// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/exit_chart.h"

#include "design/decoding_run.h"
#include "design/link_conditions.h"
#include "design/lowest_ebn0.h"
#include "design/simulated_stages.h"

#include <cmath>
#include <stdexcept>

namespace gr::memfec {

namespace {

constexpr int chart_intervals = 40;
constexpr int most_chart_rounds = 200;

void settle(density_evolution& state,
            const stage_responses& stages,
            const llr_density& heard)
{
    for (int round = 0; round < most_chart_rounds; ++round) {
        const double before = state.information_to_checks();
        state.run_stages(stages);
        for (int pass = 0; pass < 4; ++pass)
            state.run_checks(heard);
        if (round > 0 && std::abs(state.information_to_checks() - before) < 1e-4)
            return;
    }
}

void add_course(density_evolution state,
                const stage_responses& stages,
                threshold_options options,
                exit_chart& chart)
{
    if (options.iterations == 0)
        options.iterations = most_chart_rounds;
    for (int iteration = 0; iteration < options.iterations; ++iteration) {
        const double before = state.information_to_checks();
        state.run_stages(stages);
        for (int pass = 0; pass < passes_per_iteration(options); ++pass) {
            state.run_checks();
            chart.course_from_bits.push_back(state.information_to_checks());
            chart.course_from_checks.push_back(state.information_to_bits());
        }
        if (state.information_to_checks() - before < 1e-5)
            return;
    }
}

} // namespace

exit_chart chart_transfers(const ensemble& codes,
                           const design_link& link,
                           const threshold_options& options,
                           double ebn0)
{
    check_goal(options);
    if (!(ebn0 >= least_ebn0 && ebn0 <= most_ebn0))
        throw std::invalid_argument("a chart's Eb/N0 must lie between -50 and 60 dB");
    const design_link noisy = at_ebn0(whitened(link), codes.rate, ebn0);
    const density_grid grid = density_grid::fine();
    const stage_responses stages{ source_response(
                                      noisy, codes.punctured_share(), options, grid),
                                  channel_response(noisy, options, grid) };
    exit_chart chart;
    density_evolution state(grid, codes);
    add_course(state, stages, options, chart);
    for (int point = 0; point <= chart_intervals; ++point) {
        chart.given.push_back(double(point) / chart_intervals);
        const llr_density priors = grid.gaussian(chart.given.back());
        chart.from_source.push_back(1 - grid.entropy(stages.source.answer_to(priors)));
        chart.from_channel.push_back(1 - grid.entropy(stages.channel.answer_to(priors)));
        settle(state, stages, priors);
        chart.from_checks.push_back(state.information_to_bits());
        chart.from_bits.push_back(state.information_to_checks());
    }
    return chart;
}

} // namespace gr::memfec

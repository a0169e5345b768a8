// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/decoding_run.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::memfec {

namespace {

constexpr int most_iterations = 1000;

void iterate(density_evolution& state,
             const stage_responses& stages,
             const threshold_options& options)
{
    state.run_stages(stages);
    for (int pass = 0; pass < passes_per_iteration(options); ++pass)
        state.run_checks();
}

} // namespace

void check_goal(const threshold_options& options)
{
    if (options.iterations < 0 || options.iterations > most_iterations)
        throw std::invalid_argument("iterations must lie between 1 and 1000");
    if (!(options.bit_error_rate >= 1e-7 && options.bit_error_rate <= 0.01))
        throw std::invalid_argument("the bit error rate must lie between 1e-7 and 0.01");
}

int passes_per_iteration(const threshold_options& options)
{
    if (options.iterations == 0)
        return 8;
    return options.schedule == schedule::layered ? 2 : 1;
}

bool errors_vanish(density_evolution& state, const stage_responses& stages)
{
    // From here on, stability decides.
    constexpr double negligible = 1e-5;
    constexpr double least_progress = 2e-4;
    if (!state.is_stable(stages))
        return false;
    for (double before = 2;;) {
        iterate(state, stages, {});
        const double left = 1 - state.information_to_checks();
        if (left < negligible)
            return true;
        if (!(left < before * (1 - least_progress)))
            return false;
        before = left;
    }
}

double iteration_margin(density_evolution state,
                        const stage_responses& stages,
                        const threshold_options& options)
{
    const double goal = std::log(options.bit_error_rate);
    double before = std::log(0.5);
    for (int done = 0; done < options.iterations * 3 / 2 + 2; ++done) {
        iterate(state, stages, options);
        const double now = std::log(std::max(state.bit_error_rate(), 1e-12));
        if (now <= goal) {
            // Near a threshold, iterations grow as one over the root of the distance.
            const double needed = done + (before - goal) / (before - now);
            return std::pow(options.iterations / needed, 2) - 1;
        }
        if (done > 0 && before - now < 1e-5)
            break;
        before = now;
    }
    return -1;
}

} // namespace gr::memfec

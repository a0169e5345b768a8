// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/memoryless_channel.h"

#include "design/gaussian_quadrature.h"
#include "design/link_conditions.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::memfec {

namespace {

using gaussian_mixture = std::vector<noise_model::component>;

bool forgets_its_state(const noise_model& noise)
{
    for (const auto& row : noise.transitions())
        for (std::size_t to = 0; to < row.size(); ++to)
            if (std::abs(row[to] - noise.steady_state()[to]) > 1e-9)
                return false;
    return true;
}

double log_density(const gaussian_mixture& mixture, double value)
{
    const auto log_term = [&](const noise_model::component& term) {
        return std::log(term.weight / term.sigma) - std::pow(value / term.sigma, 2) / 2;
    };
    double largest = -std::numeric_limits<double>::infinity(), total = 0;
    for (const auto& term : mixture)
        largest = std::max(largest, log_term(term));
    for (const auto& term : mixture)
        total += std::exp(log_term(term) - largest);
    return largest + std::log(total);
}

//! Adds the LLRs of a symbol of this amplitude, with the mixture's own total weight.
void add_mixture(const gaussian_mixture& mixture,
                 double amplitude,
                 const density_grid& grid,
                 llr_density& density)
{
    for (const auto& term : mixture)
        for_each_gaussian_point(2000, [&](double z, double weight) {
            const double noise = term.sigma * z;
            const double llr =
                log_density(mixture, noise) - log_density(mixture, noise + 2 * amplitude);
            grid.add(density, std::abs(llr), term.weight * weight);
        });
}

void add_flips(double flip, double weight, const density_grid& grid, llr_density& density)
{
    const double least = std::max(std::min(flip, 1 - flip), 1e-30);
    grid.add(density, std::log((1 - least) / least), weight);
}

} // namespace

std::optional<llr_density>
memoryless_density(const design_link& link, bool states_known, const density_grid& grid)
{
    const noise_model& noise = link.noise;
    if (link.taps.size() > 1 || !has_real_samples(link) ||
        !(states_known || forgets_its_state(noise)))
        return std::nullopt;

    // What the receiver cannot tell apart forms one group: each state, or all of them.
    llr_density density = grid.empty();
    const int group = states_known ? 1 : noise.states();
    for (int first = 0; first < noise.states(); first += group) {
        gaussian_mixture mixture;
        double weight = 0, flips = 0;
        for (int state = first; state < first + group; ++state) {
            const double share = noise.steady_state()[state];
            weight += share;
            if (noise.densities().empty())
                flips += share * noise.flip_probabilities()[state];
            else if (share > 0)
                for (const auto& term : noise.densities()[state])
                    mixture.push_back({ share * term.weight, term.sigma });
        }
        if (noise.densities().empty() && weight > 0)
            add_flips(flips / weight, weight, grid, density);
        add_mixture(mixture, link.taps[0].real(), grid, density);
    }
    return density / density.sum();
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/density_evolution.h"

#include <optional>
#include <utility>

namespace gr::memfec {

namespace {

double mean_random_edges(const std::map<int, double>& nodes, int chained)
{
    double mean = 0;
    for (const auto& [degree, share] : nodes)
        mean += share * (degree - chained);
    return mean;
}

double share_of_degree(const std::map<int, double>& nodes, int degree)
{
    const auto found = nodes.find(degree);
    return found == nodes.end() ? 0 : found->second;
}

//! `product` through a check with `count` more messages of one density.
llr_density through_check_with(const density_grid& grid,
                               std::optional<llr_density> product,
                               llr_density each,
                               int count)
{
    for (; count > 0; count /= 2) {
        if (count % 2)
            product = product ? grid.through_check(*product, each) : each;
        if (count > 1)
            each = grid.through_check(each, each);
    }
    return product.value_or(grid.certainty());
}

} // namespace

density_evolution::density_evolution(const density_grid& grid, ensemble codes)
    : d_grid(&grid), d_codes(std::move(codes)), d_to_checks(grid.ignorance()),
      d_to_bits(d_to_checks), d_chain_to_checks(d_to_checks),
      d_from_checks(grid.spectrum(d_to_bits)), d_from_chain(d_from_checks),
      d_from_source(d_from_checks), d_from_channel(d_from_checks)
{
    add_up_at_bits();
}

void density_evolution::run_stages(const stage_responses& stages)
{
    const auto answer = [&](const stage_response& stage, const llr_spectrum& priors) {
        return d_grid->spectrum(stage.aided ? stage(d_grid->density(priors))
                                            : stage.unaided);
    };
    const double rate = d_codes.rate;
    d_from_channel = answer(stages.channel,
                            rate * d_information.all * d_from_source +
                                (1 - rate) * d_parity.all * d_from_chain * d_from_chain);
    d_from_source = answer(stages.source, d_information.all * d_from_channel);
}

void density_evolution::run_checks()
{
    update_to_checks();
    update_to_bits(d_to_checks);
}

void density_evolution::run_checks(const llr_density& heard)
{
    update_to_checks();
    update_to_bits(heard);
}

void density_evolution::update_to_checks()
{
    const double rate = d_codes.rate;
    const double edges = rate * mean_random_edges(d_codes.information, 0) +
                         (1 - rate) * mean_random_edges(d_codes.parity, chain_edges());
    d_to_checks = d_grid->density(
        d_from_channel / edges *
        (rate * d_information.all_but_one * d_from_source +
         (1 - rate) * d_parity.all_but_one * d_from_chain * d_from_chain));
    if (d_codes.zigzag)
        d_chain_to_checks = d_grid->density(d_from_channel * d_parity.all * d_from_chain);
}

void density_evolution::update_to_bits(const llr_density& heard)
{
    const density_grid& grid = *d_grid;
    // Of a check's random edges, all but one: as an edge finds them, and as a check does.
    llr_density by_edge = grid.empty(), by_check = grid.empty();
    std::optional<llr_density> others;
    int counted = 0;
    for (const auto& [degree, share] : d_codes.checks) {
        const int edges = degree - chain_edges();
        others = through_check_with(grid, others, heard, edges - 1 - counted);
        counted = edges - 1;
        by_edge += *others * (share * edges);
        by_check += *others * share;
    }
    d_to_bits = by_edge / by_edge.sum();
    if (d_codes.zigzag) {
        d_to_bits = through_check_with(grid, d_to_bits, d_chain_to_checks, 2);
        d_from_chain = grid.spectrum(
            grid.through_check(grid.through_check(by_check, heard), d_chain_to_checks));
    }
    d_from_checks = grid.spectrum(d_to_bits);
    add_up_at_bits();
}

void density_evolution::add_up_at_bits()
{
    d_information = sums_for(d_codes.information, 0);
    d_parity = sums_for(d_codes.parity, chain_edges());
}

density_evolution::heard_sums
density_evolution::sums_for(const std::map<int, double>& bits, int chained) const
{
    const std::size_t size = d_from_checks.size();
    heard_sums sums{ llr_spectrum(size), llr_spectrum(size) };
    llr_spectrum others(1.0, size);
    int counted = 0;
    for (const auto& [degree, share] : bits) {
        const int edges = degree - chained;
        if (edges == 0) {
            sums.all += share;
            continue;
        }
        for (; counted < edges - 1; ++counted)
            others *= d_from_checks;
        sums.all_but_one += others * (share * edges);
        sums.all += others * d_from_checks * share;
    }
    return sums;
}

double density_evolution::information_to_checks() const
{
    return 1 - d_grid->entropy(d_to_checks);
}

double density_evolution::information_to_bits() const
{
    return 1 - d_grid->entropy(d_to_bits);
}

double density_evolution::bit_error_rate() const
{
    return d_grid->error_probability(
        d_grid->density(d_information.all * d_from_source * d_from_channel));
}

bool density_evolution::is_stable(const stage_responses& stages) const
{
    const double channel = d_grid->bhattacharyya(stages.channel(d_grid->certainty()));
    const double source = d_grid->bhattacharyya(stages.source(d_grid->certainty()));
    const double through_information =
        share_of_degree(d_codes.information, 2) * channel * source;
    const double through_parity = share_of_degree(d_codes.parity, 2) * channel;

    // Near the end, a check passes one doubtful message on to all its other edges.
    const double check_edges = mean_random_edges(d_codes.checks, chain_edges());
    double spread = 0;
    for (const auto& [degree, share] : d_codes.checks)
        spread += share * (degree - chain_edges()) * (degree - chain_edges() - 1);
    spread /= check_edges;

    const double rate = d_codes.rate;
    const double edges = (1 - rate) * check_edges;
    // Without a zigzag or a source, this is the thesis's (4.5).
    if (!d_codes.zigzag)
        return spread * 2 * (rate * through_information + (1 - rate) * through_parity) <
               edges;
    spread += 2 * check_edges * through_parity / (1 - through_parity);
    return spread * 2 * rate * through_information < edges;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/density_evolution.h"

#include <algorithm>
#include <optional>
#include <utility>

namespace gr::memfec {

namespace {

double random_edges(const node_counts& nodes, int chained)
{
    double edges = 0;
    for (const auto& [degree, count] : nodes)
        edges += count * (degree - chained);
    return edges;
}

double of_degree_two(const node_counts& nodes)
{
    return nodes.count(2) ? nodes.at(2) : 0;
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
      d_from_source(d_from_checks), d_punctured_from_source(d_from_checks),
      d_from_channel(d_from_checks)
{
    add_up_at_bits();
}

void density_evolution::run_stages(const stage_responses& stages)
{
    const density_grid& grid = *d_grid;
    class_densities answers = stages.channel.unaided;
    if (stages.channel.aided)
        answers = stages.channel.aided(
            { grid.density(d_information.all * d_from_source +
                           d_parity.all * d_from_chain * d_from_chain) });
    d_from_channel = grid.spectrum(answers[0]);
    if (!stages.source.aided)
        return;

    class_densities priors = { grid.density(d_information.all * d_from_channel /
                                            total_of(d_codes.information)) };
    if (!d_codes.punctured.empty())
        priors.push_back(grid.density(d_punctured.all / total_of(d_codes.punctured)));
    answers = stages.source.aided(priors);
    d_from_source = grid.spectrum(answers.front());
    d_punctured_from_source = grid.spectrum(answers.back());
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
    const double edges = random_edges(d_codes.information, 0) +
                         random_edges(d_codes.punctured, 0) +
                         random_edges(d_codes.parity, chain_edges());
    const llr_spectrum sent = d_information.all_but_one * d_from_source +
                              d_parity.all_but_one * d_from_chain * d_from_chain;
    d_to_checks = d_grid->density(
        (sent * d_from_channel + d_punctured.all_but_one * d_punctured_from_source) /
        edges);
    if (d_codes.zigzag)
        d_chain_to_checks = d_grid->density(d_from_channel * d_parity.all * d_from_chain /
                                            total_of(d_codes.parity));
}

void density_evolution::update_to_bits(const llr_density& heard)
{
    const density_grid& grid = *d_grid;
    // Of a check's random edges, all but one: as an edge finds them, and as a check does.
    llr_density by_edge = grid.empty(), by_check = grid.empty();
    std::optional<llr_density> others;
    int counted = 0;
    for (const auto& [degree, count] : d_codes.checks) {
        const int edges = degree - chain_edges();
        others = through_check_with(grid, others, heard, edges - 1 - counted);
        counted = edges - 1;
        by_edge += *others * (count * edges);
        by_check += *others * count;
    }
    d_to_bits = by_edge / by_edge.sum();
    if (d_codes.zigzag) {
        d_to_bits = through_check_with(grid, d_to_bits, d_chain_to_checks, 2);
        d_from_chain = grid.spectrum(grid.through_check(
            grid.through_check(by_check / by_check.sum(), heard), d_chain_to_checks));
    }
    d_from_checks = grid.spectrum(d_to_bits);
    add_up_at_bits();
}

void density_evolution::add_up_at_bits()
{
    d_information = sums_for(d_codes.information, 0);
    d_punctured = sums_for(d_codes.punctured, 0);
    d_parity = sums_for(d_codes.parity, chain_edges());
}

density_evolution::heard_sums density_evolution::sums_for(const node_counts& bits,
                                                          int chained) const
{
    const std::size_t size = d_from_checks.size();
    heard_sums sums{ llr_spectrum(size), llr_spectrum(size) };
    llr_spectrum others(1.0, size);
    int counted = 0;
    for (const auto& [degree, count] : bits) {
        const int edges = degree - chained;
        if (edges == 0) {
            sums.all += count;
            continue;
        }
        for (; counted < edges - 1; ++counted)
            others *= d_from_checks;
        sums.all_but_one += others * (count * edges);
        sums.all += others * d_from_checks * count;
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
    const llr_spectrum beliefs = d_information.all * d_from_source * d_from_channel +
                                 d_punctured.all * d_punctured_from_source;
    const double bits = total_of(d_codes.information) + total_of(d_codes.punctured);
    return d_grid->error_probability(d_grid->density(beliefs / bits));
}

bool density_evolution::is_stable(const stage_responses& stages) const
{
    // How much of a rare doubt gets through a bit of degree 2, summed over each class.
    const llr_density certain = d_grid->certainty();
    const double channel = d_grid->bhattacharyya(stages.channel.answer_to(certain));
    const double source = d_grid->bhattacharyya(stages.source.answer_to(certain));
    const double information = source * (of_degree_two(d_codes.information) * channel +
                                         of_degree_two(d_codes.punctured));
    const double parity = of_degree_two(d_codes.parity) * channel;

    // A check passes a doubt on to all its other edges.
    const double edges = random_edges(d_codes.checks, chain_edges());
    double spread = 0;
    for (const auto& [degree, count] : d_codes.checks)
        spread += count * (degree - chain_edges()) * (degree - chain_edges() - 1) / edges;
    // Without a source, this is the thesis's (4.5).
    if (!d_codes.zigzag)
        return spread * 2 * (information + parity) < edges;

    // The doubt also runs both ways along the chain, and out of each check that it meets.
    const double checks = total_of(d_codes.parity);
    spread += 2 * edges / checks * parity / std::max(checks - parity, 1e-12);
    return spread * 2 * information < edges;
}

} // namespace gr::memfec

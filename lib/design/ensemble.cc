// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/ensemble.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace gr::memfec {

namespace {

constexpr int highest_degree = 1000;

//! The nodes of each degree that one of `edges` edges accounts for.
node_counts nodes_per_edge(const degree_distribution& shares,
                           double edges,
                           int lowest,
                           const std::string& name)
{
    node_counts nodes;
    for (const auto& [degree, share] : shares) {
        if (degree < lowest || degree > highest_degree)
            throw std::invalid_argument(name + " hold degree " + std::to_string(degree) +
                                        ", but must lie between " +
                                        std::to_string(lowest) + " and " +
                                        std::to_string(highest_degree));
        if (share < 0)
            throw std::invalid_argument(name + " hold a negative share");
        if (share > 0)
            nodes[degree] = share / degree / edges;
    }
    return nodes;
}

node_counts take_lowest(node_counts& nodes, double wanted)
{
    node_counts taken;
    for (auto& [degree, count] : nodes) {
        if (wanted <= 0)
            break;
        taken[degree] = std::min(count, wanted);
        wanted -= taken[degree];
        count -= taken[degree];
    }
    return taken;
}

node_counts divided(node_counts nodes, double divisor)
{
    for (auto& [degree, count] : nodes)
        count /= divisor;
    return nodes;
}

} // namespace

ensemble ensemble_of(const degree_distribution& variable_degrees,
                     const degree_distribution& check_degrees,
                     const threshold_options& options)
{
    const double edges = total_of(variable_degrees) + total_of(options.parity_degrees) +
                         total_of(options.punctured_degrees);
    require_whole(edges, "all the bits' degrees");
    require_whole(total_of(check_degrees), "the check degrees");
    node_counts information =
        nodes_per_edge(variable_degrees, edges, 2, "the bit degrees");
    node_counts parity =
        nodes_per_edge(options.parity_degrees, edges, 2, "the parity degrees");
    const node_counts punctured =
        nodes_per_edge(options.punctured_degrees, edges, 2, "the punctured degrees");
    const node_counts checks = nodes_per_edge(check_degrees,
                                              total_of(check_degrees),
                                              options.zigzag ? 3 : 2,
                                              "the check degrees");

    const double sent = total_of(information) + total_of(parity);
    if (total_of(checks) > 0.999 * sent)
        throw std::invalid_argument("these degrees give as many checks as bits sent, or "
                                    "more; raise the check degrees");
    if (parity.empty())
        parity = take_lowest(information, total_of(checks));
    if (std::abs(total_of(parity) / total_of(checks) - 1) > share_tolerance ||
        total_of(information) <= 0)
        throw std::invalid_argument(
            "there must be one parity bit for each check, but these degrees give " +
            std::to_string(total_of(parity) / total_of(checks)));
    const double rate = 1 + (total_of(punctured) - total_of(checks)) / sent;
    if (rate >= 1)
        throw std::invalid_argument("these degrees puncture as many bits as there are "
                                    "checks, or more; puncture fewer");
    return { divided(information, sent), divided(punctured, sent), divided(parity, sent),
             divided(checks, sent),      options.zigzag,           rate };
}

} // namespace gr::memfec

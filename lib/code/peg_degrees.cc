// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/peg_degrees.h"

#include "code/matrix_tools.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

namespace gr::memfec {

namespace {

//! The degrees of `count` nodes, ascending.
std::vector<int> node_degrees(const degree_distribution& shares,
                              int count,
                              int highest,
                              const std::string& name)
{
    double nodes = 0;
    for (const auto& [degree, share] : shares) {
        if (degree < 1 || degree > highest)
            throw std::invalid_argument(name + " holds degree " + std::to_string(degree) +
                                        ", but this size allows 1 to " +
                                        std::to_string(highest));
        if (!(share >= 0))
            throw std::invalid_argument(name + " holds a share that is not 0 or more");
        nodes += share / degree;
    }
    if (!(nodes > 0))
        throw std::invalid_argument("the shares of " + name + " sum to 0");
    std::vector<int> degrees;
    double so_far = 0;
    for (const auto& [degree, share] : shares) {
        so_far += share / degree;
        degrees.resize(std::lround(so_far / nodes * count), degree);
    }
    return degrees;
}

//! Information blocks and then parity blocks, each by descending degree.
std::vector<int> column_degrees(const peg_recipe& recipe, int columns, int rows)
{
    const double bits = total_of(recipe.bit_degrees),
                 parity = total_of(recipe.parity_degrees);
    if (!is_whole(bits) || !is_whole(parity))
        require_whole(bits + parity, "the bit degrees");
    std::vector<int> degrees;
    if (!recipe.parity_degrees.empty())
        degrees = node_degrees(recipe.parity_degrees, rows, rows, "the parity degrees");
    const int others = columns - static_cast<int>(degrees.size());
    for (const int degree :
         node_degrees(recipe.bit_degrees, others, rows, "the bit degrees"))
        degrees.push_back(degree);
    return { degrees.rbegin(), degrees.rend() };
}

//! Reorders sorted degrees so that those of each value are evenly spaced.
void spread_evenly(std::vector<int>::iterator first, std::vector<int>::iterator last)
{
    std::vector<std::pair<double, int>> places;
    for (auto run = first; run != last;) {
        const auto count = std::count(run, last, *run);
        for (int i = 0; i < count; ++i, ++run)
            places.emplace_back((i + 0.5) / count, *run);
    }
    std::sort(places.begin(), places.end());
    for (const auto& place : places)
        *first++ = place.second;
}

} // namespace

planned_degrees plan_degrees(const peg_recipe& recipe)
{
    const int size = recipe.lifting_size;
    if (recipe.checks < 1 || recipe.checks >= recipe.bits)
        throw std::invalid_argument("k must lie between 1 and n - 1");
    check_matrix_size(recipe.checks, recipe.bits, 0);
    if (size < 1 || recipe.bits % size || recipe.checks % size)
        throw std::invalid_argument("the lifting size must divide both n and k");
    const int columns = recipe.bits / size, rows = recipe.checks / size;

    planned_degrees plan;
    plan.bits = column_degrees(recipe, columns, rows);
    const auto parity = plan.bits.end() - rows;
    spread_evenly(plan.bits.begin(), parity);
    // The last columns of a triangle have little room below the diagonal.
    spread_evenly(parity, plan.bits.end() - (recipe.zigzag ? (rows + 3) / 4 : 0));

    const int64_t edges = std::accumulate(plan.bits.begin(), plan.bits.end(), int64_t{});
    check_matrix_size(recipe.checks, recipe.bits, edges * size);
    // Each edge costs one search of the whole graph.
    constexpr double max_search_steps = 1e11;
    if (double(edges) * double(edges) * size > max_search_steps)
        throw std::invalid_argument("growing " + std::to_string(edges) +
                                    " edges one by one would take too long; use a "
                                    "larger lifting size");
    if (recipe.check_degrees.empty()) {
        plan.checks.assign(rows, static_cast<int>((edges + rows - 1) / rows));
        return plan;
    }
    require_whole(total_of(recipe.check_degrees), "the check degrees");
    plan.checks = node_degrees(recipe.check_degrees, rows, columns, "the check degrees");
    spread_evenly(plan.checks.begin(), plan.checks.end());
    const auto sockets =
        std::accumulate(plan.checks.begin(), plan.checks.end(), int64_t{});
    if (std::abs(sockets - edges) > edges / 20 + 1)
        throw std::invalid_argument(
            "the bit degrees give " + std::to_string(edges * size) +
            " edges but the check degrees give " + std::to_string(sockets * size) +
            ": they belong to another rate");
    return plan;
}

} // namespace gr::memfec

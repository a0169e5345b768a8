// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/encoder/sum_program.h"

#include "code/matrix_tools.h"

#include <algorithm>
#include <functional>

namespace gr::memfec {

void sum_program::add(const parity_check_matrix& checks, int row, int target)
{
    for (const int column : row_of(checks, row))
        if (column != target)
            d_terms.row_columns.push_back(column);
    d_terms.row_starts.push_back(static_cast<int>(d_terms.row_columns.size()));
    d_targets.push_back(target);
}

void sum_program::find_diagonals(int items)
{
    // An item is final once every term of a lower level has been added.
    std::vector<int> level(items), step_of(items, -1);
    for (int step = 0; step < d_terms.rows(); ++step) {
        step_of[d_targets[step]] = step;
        for (const int source : row_of(d_terms, step))
            level[d_targets[step]] = std::max(level[d_targets[step]], level[source] + 1);
    }
    const auto adds = [&](int source, int target, int wanted_level) {
        if (std::min(source, target) < 0 || std::max(source, target) >= items ||
            step_of[target] < 0 || level[source] != wanted_level)
            return false;
        const row_view terms = row_of(d_terms, step_of[target]);
        return std::binary_search(terms.begin(), terms.end(), source);
    };

    constexpr std::size_t least_mean_length = 8;
    std::vector<diagonal> diagonals;
    for (const int target : d_targets)
        for (const int source : row_of(d_terms, step_of[target])) {
            if (adds(source - 1, target - 1, level[source]))
                continue;
            int length = 1;
            while (adds(source + length, target + length, level[source]))
                ++length;
            diagonals.push_back({ source, target, length });
            if (least_mean_length * diagonals.size() > d_terms.row_columns.size())
                return;
        }
    std::sort(diagonals.begin(), diagonals.end(), [&](const auto& a, const auto& b) {
        return level[a.source] < level[b.source];
    });
    d_diagonals = std::move(diagonals);
    for (int target = 0; target < items; ++target) {
        if (step_of[target] < 0)
            continue;
        if (target == 0 || step_of[target - 1] < 0)
            d_cleared.push_back({ 0, target, 0 });
        ++d_cleared.back().length;
    }
}

template <class Item>
void sum_program::run_by_rows(Item* items) const
{
    const int* term = d_terms.row_columns.data();
    const int* const terms = term;
    const int* end = d_terms.row_starts.data();
    for (const int target : d_targets) {
        Item sum = 0;
        for (const int* const last = terms + *++end; term != last; ++term)
            sum ^= items[*term];
        items[target] = sum;
    }
}

void sum_program::run(uint64_t* words) const { run_by_rows(words); }

void sum_program::run(uint8_t* bits) const
{
    if (d_diagonals.empty())
        return run_by_rows(bits);
    for (const diagonal& stretch : d_cleared)
        std::fill_n(bits + stretch.target, stretch.length, 0);
    for (const auto [source, target, length] : d_diagonals)
        std::transform(bits + source,
                       bits + source + length,
                       bits + target,
                       bits + target,
                       std::bit_xor<>());
}

} // namespace gr::memfec

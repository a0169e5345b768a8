// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/encoder/parity_solver.h"

#include "code/encoder/echelon_basis.h"
#include "code/matrix_tools.h"

#include <algorithm>

namespace gr::memfec {

std::optional<parity_solver> parity_solver::make(const parity_check_matrix& checks,
                                                 const std::vector<int>& unknown_columns)
{
    const triangulation order = triangulate(checks, unknown_columns);
    parity_solver solver;
    solver.d_columns = checks.columns;
    solver.d_gap_columns = order.gap_columns;
    solver.d_gap_bytes = static_cast<int>(order.gap_columns.size() + 7) / 8;
    const std::vector<int> gap_rows = solver.invert_gap(checks, order);
    if (gap_rows.size() < order.gap_columns.size())
        return std::nullopt;
    solver.write_programs(checks, order, gap_rows);
    return solver;
}

std::vector<int> parity_solver::invert_gap(const parity_check_matrix& checks,
                                           const triangulation& order)
{
    const int gap = static_cast<int>(d_gap_columns.size());
    const int rows = static_cast<int>(order.gap_rows.size());
    const std::size_t width = words_for(gap);
    if (gap == 0)
        return {};

    // The syndrome that each gap column causes alone, 64 columns at a time.
    sum_program syndrome;
    for (const auto& step : order.steps)
        syndrome.add(checks, step.row, step.column);
    for (int i = 0; i < rows; ++i)
        syndrome.add(checks, order.gap_rows[i], d_columns + i);
    std::vector<uint64_t> dense(rows * width);
    std::vector<uint64_t> words(d_columns + rows);
    for (int word = 0; word < words_for(gap); ++word) {
        for (int j = 0; j < gap; ++j)
            words[d_gap_columns[j]] = uint64_t{ j / 64 == word } << (j % 64);
        syndrome.run(words.data());
        for (int i = 0; i < rows; ++i)
            dense[i * width + word] = words[d_columns + i];
    }

    echelon_basis basis(gap, true);
    std::vector<int> used_rows;
    for (const int i : basis.insert(dense.data(), rows))
        used_rows.push_back(order.gap_rows[i]);
    if (basis.full()) {
        dense = basis.inverse();
        d_gap_inverse.reserve(std::size_t(d_gap_bytes) * gap);
        for (int byte = 0; byte < d_gap_bytes; ++byte)
            for (int j = 0; j < gap; ++j)
                d_gap_inverse.push_back(dense[j * width + byte / 8] >> (byte % 8 * 8));
    }
    return used_rows;
}

void parity_solver::write_programs(const parity_check_matrix& checks,
                                   const triangulation& order,
                                   const std::vector<int>& gap_rows)
{
    // A step runs twice only if it both feeds the syndrome and depends on the gap.
    std::vector<bool> feeds_syndrome(d_columns);
    const auto mark_terms = [&](int row) {
        for (const int column : row_of(checks, row))
            feeds_syndrome[column] = true;
    };
    std::for_each(gap_rows.begin(), gap_rows.end(), mark_terms);
    for (auto step = order.steps.rbegin(); step != order.steps.rend(); ++step)
        if (feeds_syndrome[step->column])
            mark_terms(step->row);

    std::vector<bool> waits(d_columns);
    for (const int column : d_gap_columns)
        waits[column] = true;
    for (const auto& step : order.steps) {
        const auto terms = row_of(checks, step.row);
        waits[step.column] =
            !feeds_syndrome[step.column] ||
            std::any_of(terms.begin(), terms.end(), [&](int c) { return waits[c]; });
        if (feeds_syndrome[step.column])
            d_before_gap.add(checks, step.row, step.column);
        if (waits[step.column])
            d_after_gap.add(checks, step.row, step.column);
    }
    int target = d_columns;
    for (const int row : gap_rows)
        d_before_gap.add(checks, row, target++);
    d_before_gap.find_diagonals(target);
    d_after_gap.find_diagonals(target);
}

// The "four Russians" product: one table of all sums for each 8 syndrome words.
void parity_solver::solve_gap(uint64_t* words) const
{
    const std::size_t gap = d_gap_columns.size();
    const uint64_t* syndrome = words + d_columns;
    uint64_t* const solution = words + d_columns + 8 * d_gap_bytes;
    std::fill_n(solution, gap, 0);
    const uint8_t* choice = d_gap_inverse.data();
    uint64_t sums[256] = {};
    for (int byte = 0; byte < d_gap_bytes; ++byte, syndrome += 8, choice += gap) {
        for (int bit = 0; bit < 8; ++bit)
            for (int lower = 0; lower < 1 << bit; ++lower)
                sums[(1 << bit) + lower] = sums[lower] ^ syndrome[bit];
        for (std::size_t j = 0; j < gap; ++j)
            solution[j] ^= sums[choice[j]];
    }
    for (std::size_t j = 0; j < gap; ++j)
        words[d_gap_columns[j]] = solution[j];
}

void parity_solver::solve_gap(uint8_t* bits) const
{
    const std::size_t gap = d_gap_columns.size();
    const uint8_t* syndrome = bits + d_columns;
    uint8_t* __restrict const products = bits + d_columns + 8 * d_gap_bytes;
    std::fill_n(products, gap, 0);
    const uint8_t* choice = d_gap_inverse.data();
    for (int byte = 0; byte < d_gap_bytes; ++byte, syndrome += 8, choice += gap) {
        uint8_t packed = 0;
        for (int bit = 0; bit < 8; ++bit)
            packed |= syndrome[bit] << bit;
        for (std::size_t j = 0; j < gap; ++j)
            products[j] ^= choice[j] & packed;
    }
    for (std::size_t j = 0; j < gap; ++j)
        bits[d_gap_columns[j]] = __builtin_parity(products[j]);
}

template <class Item>
void parity_solver::solve_items(Item* items) const
{
    for (const int column : d_gap_columns)
        items[column] = 0;
    d_before_gap.run(items);
    solve_gap(items);
    d_after_gap.run(items);
}

void parity_solver::solve(uint64_t* words) const { solve_items(words); }

void parity_solver::solve(uint8_t* bits) const { solve_items(bits); }

} // namespace gr::memfec

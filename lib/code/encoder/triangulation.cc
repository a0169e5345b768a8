// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/encoder/triangulation.h"

#include "code/matrix_tools.h"

#include <algorithm>
#include <queue>
#include <stdexcept>
#include <string>

namespace gr::memfec {

namespace {

class triangulator
{
public:
    triangulator(const parity_check_matrix& checks, const std::vector<int>& unknown)
        : d_checks(checks), d_by_column(transposed(checks)), d_unknown(checks.columns),
          d_used(checks.rows()), d_open_rows(checks.columns), d_unknowns(checks.rows())
    {
        for (const int column : unknown) {
            d_unknown[column] = true;
            d_open_rows[column] = d_by_column.degree(column);
            for (const int row : row_of(d_by_column, column))
                ++d_unknowns[row];
        }
    }

    triangulation run()
    {
        const auto last_steps = peel_lone_columns();
        for (int row = 0; row < d_checks.rows(); ++row)
            enqueue(row);
        while (!d_queue.empty()) {
            const int row = d_queue.top().second;
            d_queue.pop();
            if (!d_used[row] && d_unknowns[row] > 0)
                solve_with(row);
        }
        d_result.steps.insert(
            d_result.steps.end(), last_steps.rbegin(), last_steps.rend());
        for (int column = 0; column < d_checks.columns; ++column)
            if (d_unknown[column])
                d_result.gap_columns.push_back(column);
        for (int row = 0; row < d_checks.rows(); ++row)
            if (!d_used[row] && d_checks.degree(row) > 0)
                d_result.gap_rows.push_back(row);
        return std::move(d_result);
    }

private:
    //! An unknown that stands in one check alone can be left until all else is known.
    std::vector<triangulation::step> peel_lone_columns()
    {
        std::vector<int> lone;
        for (int column = 0; column < d_checks.columns; ++column)
            if (d_open_rows[column] == 1)
                lone.push_back(column);
        std::vector<triangulation::step> steps;
        while (!lone.empty()) {
            const int column = lone.back();
            lone.pop_back();
            if (d_open_rows[column] != 1)
                continue;
            const auto rows = row_of(d_by_column, column);
            const int row = *std::find_if(
                rows.begin(), rows.end(), [&](int r) { return !d_used[r]; });
            steps.push_back({ row, column });
            d_used[row] = true;
            d_unknown[column] = false;
            for (const int other : row_of(d_checks, row))
                if (d_unknown[other] && --d_open_rows[other] == 1)
                    lone.push_back(other);
        }
        return steps;
    }

    void enqueue(int row)
    {
        if (!d_used[row] && d_unknowns[row] > 0)
            d_queue.emplace(-d_unknowns[row], row);
    }

    void settle(int column)
    {
        d_unknown[column] = false;
        for (const int row : row_of(d_by_column, column)) {
            --d_unknowns[row];
            enqueue(row);
        }
    }

    //! Takes the row's one unknown, or else guesses the one that helps most checks.
    void solve_with(int row)
    {
        int best = -1;
        for (const int column : row_of(d_checks, row))
            if (d_unknown[column] &&
                (best < 0 || d_open_rows[column] > d_open_rows[best]))
                best = column;
        if (d_unknowns[row] == 1) {
            d_used[row] = true;
            d_result.steps.push_back({ row, best });
        } else {
            d_result.gap_columns.push_back(best);
        }
        settle(best);
    }

    const parity_check_matrix& d_checks;
    const parity_check_matrix d_by_column;
    std::vector<bool> d_unknown;
    std::vector<bool> d_used;
    std::vector<int> d_open_rows;
    std::vector<int> d_unknowns;
    //! Rows, those with the fewest unknowns first.
    std::priority_queue<std::pair<int, int>> d_queue;
    triangulation d_result;
};

} // namespace

triangulation triangulate(const parity_check_matrix& checks,
                          const std::vector<int>& unknown_columns)
{
    triangulation order = triangulator(checks, unknown_columns).run();
    const auto gap = std::max(order.gap_rows.size(), order.gap_columns.size());
    constexpr std::size_t max_workspace_bits = std::size_t{ 1 } << 32;
    const auto limit =
        std::min<std::size_t>(max_gap, max_workspace_bits / checks.columns);
    if (gap > limit)
        throw std::invalid_argument(
            "the matrix is too far from triangular to encode: " + std::to_string(gap) +
            " bits or checks need dense elimination, and the limit at this length is " +
            std::to_string(limit) + "; put its parity columns last");
    return order;
}

} // namespace gr::memfec

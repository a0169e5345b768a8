// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/matrix_tools.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>
#include <string>

namespace gr::memfec {

void check_matrix_size(int64_t rows, int64_t columns, int64_t ones)
{
    const std::string shape = "a matrix of " + std::to_string(rows) + " checks and " +
                              std::to_string(columns) + " bits";
    if (rows < 1 || columns < 1)
        throw std::invalid_argument(shape + " is empty");
    if (rows > max_matrix_side || columns > max_matrix_side)
        throw std::invalid_argument(shape + " is too large: the limit is " +
                                    std::to_string(max_matrix_side) + " of each");
    if (ones > max_matrix_ones)
        throw std::invalid_argument(shape + " with " + std::to_string(ones) +
                                    " ones is too large: the limit is " +
                                    std::to_string(max_matrix_ones) + " ones");
}

void append_row(parity_check_matrix& matrix, std::vector<int> columns)
{
    std::sort(columns.begin(), columns.end());
    for (std::size_t i = 0; i < columns.size(); ++i) {
        if (i + 1 < columns.size() && columns[i] == columns[i + 1])
            ++i;
        else
            matrix.row_columns.push_back(columns[i]);
    }
    matrix.row_starts.push_back(static_cast<int>(matrix.row_columns.size()));
}

parity_check_matrix transposed(const parity_check_matrix& matrix)
{
    parity_check_matrix result;
    result.columns = matrix.rows();
    auto& starts = result.row_starts;
    starts.assign(matrix.columns + 1, 0);
    for (const int column : matrix.row_columns)
        ++starts[column + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    result.row_columns.resize(matrix.edges());
    std::vector<int> next = starts;
    for (int row = 0; row < matrix.rows(); ++row)
        for (const int column : row_of(matrix, row))
            result.row_columns[next[column]++] = row;
    return result;
}

std::vector<int> index_range(int first, int last)
{
    std::vector<int> indices(std::max(0, last - first));
    std::iota(indices.begin(), indices.end(), first);
    return indices;
}

std::vector<int> without(const std::vector<int>& items, const std::vector<int>& removed)
{
    std::vector<int> rest;
    std::set_difference(items.begin(),
                        items.end(),
                        removed.begin(),
                        removed.end(),
                        std::back_inserter(rest));
    return rest;
}

std::vector<int> complement(const std::vector<int>& taken, int count)
{
    std::vector<bool> is_taken(count);
    for (const int index : taken)
        is_taken[index] = true;
    std::vector<int> rest;
    for (int index = 0; index < count; ++index)
        if (!is_taken[index])
            rest.push_back(index);
    return rest;
}

} // namespace gr::memfec

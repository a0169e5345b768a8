// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parity_check_matrix.h"

#include <gnuradio/memfec/api.h>

#include <cstdint>
#include <vector>

namespace gr::memfec {

constexpr int max_matrix_side = 1 << 20;
constexpr int max_matrix_ones = 1 << 24;

//! Refuses a matrix past the limits above. Call it before allocating for one.
MEMFEC_API void check_matrix_size(int64_t rows, int64_t columns, int64_t ones);

//! One row's columns, for a range-based loop.
struct row_view {
    const int* first;
    const int* last;
    const int* begin() const { return first; }
    const int* end() const { return last; }
};

inline row_view row_of(const parity_check_matrix& matrix, int row)
{
    const int* const columns = matrix.row_columns.data();
    return { columns + matrix.row_starts[row], columns + matrix.row_starts[row + 1] };
}

//! Appends a row. Its columns may come in any order, and a repeated pair cancels.
MEMFEC_API void append_row(parity_check_matrix& matrix, std::vector<int> columns);

MEMFEC_API parity_check_matrix transposed(const parity_check_matrix& matrix);

//! first, first + 1, ..., last - 1.
MEMFEC_API std::vector<int> index_range(int first, int last);

//! The items that are not in `removed`. Both lists ascend.
std::vector<int> without(const std::vector<int>& items, const std::vector<int>& removed);

//! The numbers below `count` that are not in `taken`, ascending.
std::vector<int> complement(const std::vector<int>& taken, int count);

} // namespace gr::memfec

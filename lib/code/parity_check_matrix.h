// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::memfec {

//! A sparse binary matrix by rows. A row's columns ascend, and none repeats.
struct parity_check_matrix {
    int columns = 0;
    //! Row r holds row_columns[row_starts[r]] up to row_columns[row_starts[r + 1]].
    std::vector<int> row_starts = { 0 };
    std::vector<int> row_columns;

    int rows() const { return static_cast<int>(row_starts.size()) - 1; }
    int edges() const { return row_starts.back(); }
    int degree(int row) const { return row_starts[row + 1] - row_starts[row]; }
};

} // namespace gr::memfec

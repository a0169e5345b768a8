// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parity_check_matrix.h"

#include <vector>

namespace gr::memfec {

//! The most checks that dense elimination takes on; its time grows with their cube.
constexpr int max_gap = 16384;

//! An order in which checks give unknown bits one by one, once a few are guessed
//! (Richardson and Urbanke, "Efficient encoding of LDPC codes", 2001).
struct triangulation {
    struct step {
        int row;
        int column;
    };
    //! Each row's other columns are known, in the gap, or given by an earlier step.
    std::vector<step> steps;
    //! The unknown columns that no step gives.
    std::vector<int> gap_columns;
    //! The rows, other than empty ones, that no step uses.
    std::vector<int> gap_rows;
};

//! Throws std::invalid_argument if the gap is too large to solve.
triangulation triangulate(const parity_check_matrix& checks,
                          const std::vector<int>& unknown_columns);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <vector>

namespace gr::memfec {

//! A parity-check matrix as a grid of circulants, after reordering rows and columns.
struct quasi_cyclic_form {
    //! Check r of the block row joins bit (r + shift) mod size of the block column.
    struct circulant {
        int block_column;
        int shift;
        //! The one check that lacks this edge (DVB-S2's first), or -1.
        int missing_check = -1;
    };

    int size = 0;
    int block_columns = 0;
    //! A block column may stand more than once in a block row.
    std::vector<std::vector<circulant>> block_rows;
    //! The matrix column of each bit, block column after block column.
    std::vector<int> columns;
};

} // namespace gr::memfec

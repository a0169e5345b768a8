// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/encoder/sum_program.h"
#include "code/encoder/triangulation.h"
#include "code/parity_check_matrix.h"

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::memfec {

//! Finds the unknown columns of a word from its others, for one word or 64 at once.
class parity_solver
{
public:
    //! Empty if the checks do not fix every unknown column.
    static std::optional<parity_solver> make(const parity_check_matrix& checks,
                                             const std::vector<int>& unknown_columns);

    //! How many words solve() needs: one for each column, then its own scratch.
    int workspace() const { return d_columns + 2 * d_gap_bytes * 8; }

    //! Bit f of words[c] is column c of word f. Overwrites the unknown columns.
    void solve(uint64_t* words) const;
    //! The same for one word, a bit in each byte.
    void solve(uint8_t* bits) const;

private:
    parity_solver() = default;
    //! Returns the gap's rows that were used, or too few if it is singular.
    std::vector<int> invert_gap(const parity_check_matrix& checks,
                                const triangulation& order);
    void write_programs(const parity_check_matrix& checks,
                        const triangulation& order,
                        const std::vector<int>& gap_rows);
    template <class Item>
    void solve_items(Item* items) const;
    void solve_gap(uint64_t* words) const;
    void solve_gap(uint8_t* bits) const;

    int d_columns = 0;
    std::vector<int> d_gap_columns;
    int d_gap_bytes = 0;
    //! Finds the syndrome of the gap's rows, with the gap's columns at zero.
    sum_program d_before_gap;
    //! [byte of the syndrome][gap column]: the syndrome bits that the column sums.
    std::vector<uint8_t> d_gap_inverse;
    sum_program d_after_gap;
};

} // namespace gr::memfec

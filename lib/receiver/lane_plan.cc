// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lane_plan.h"

#include "code/matrix_tools.h"

namespace gr::memfec {

lane_plan::lane_plan(const code_structure& code, bool zeros_known, bool by_degree)
    : layout(slot_layout::in_transmit_order(code, zeros_known))
{
    const parity_check_matrix& matrix = *code.checks;
    // A bit that is always zero adds nothing to a check.
    std::vector<bool> known(layout.slots);
    for (const int slot : layout.known)
        known[slot] = true;
    const auto counts = [&](int column) { return !known[layout.slot_of_column[column]]; };

    std::vector<int> degrees(matrix.rows());
    for (int row = 0; row < matrix.rows(); ++row) {
        const row_view columns = row_of(matrix, row);
        degrees[row] =
            static_cast<int>(std::count_if(columns.begin(), columns.end(), counts));
    }
    std::vector<int> rows = index_range(0, matrix.rows());
    if (by_degree)
        std::stable_sort(rows.begin(), rows.end(), [&](int a, int b) {
            return degrees[a] < degrees[b];
        });

    checks.slots.reserve(matrix.edges());
    for (const int row : rows) {
        if (degrees[row] == 0)
            continue;
        if (checks.runs.empty() || checks.runs.back().degree != degrees[row])
            checks.runs.push_back({ degrees[row], 0 });
        ++checks.runs.back().checks;
        checks.max_degree = std::max(checks.max_degree, degrees[row]);
        for (const int column : row_of(matrix, row))
            if (counts(column))
                checks.slots.push_back(layout.slot_of_column[column]);
    }
}

} // namespace gr::memfec

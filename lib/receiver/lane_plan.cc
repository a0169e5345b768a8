// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/lane_plan.h"

#include "code/matrix_tools.h"

namespace gr::memfec {
namespace {

void add_check(check_schedule& checks, const std::vector<uint32_t>& slots)
{
    const int degree = static_cast<int>(slots.size());
    if (degree == 0)
        return;
    if (checks.runs.empty() || checks.runs.back().degree != degree)
        checks.runs.push_back({ degree, 0 });
    ++checks.runs.back().checks;
    checks.max_degree = std::max(checks.max_degree, degree);
    checks.slots.insert(checks.slots.end(), slots.begin(), slots.end());
}

check_schedule schedule_rows(const parity_check_matrix& matrix,
                             const slot_layout& layout,
                             bool by_degree)
{
    // A bit that is always zero adds nothing to a check.
    std::vector<bool> known(layout.slots);
    for (const int slot : layout.known)
        known[slot] = true;
    std::vector<std::vector<uint32_t>> rows(matrix.rows());
    for (int row = 0; row < matrix.rows(); ++row) {
        rows[row].reserve(matrix.degree(row));
        for (const int column : row_of(matrix, row))
            if (!known[layout.slot_of_column[column]])
                rows[row].push_back(layout.slot_of_column[column]);
    }
    if (by_degree)
        std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) {
            return a.size() < b.size();
        });

    check_schedule checks;
    for (const std::vector<uint32_t>& row : rows)
        add_check(checks, row);
    return checks;
}

check_schedule schedule_circulants(const quasi_cyclic_form& form,
                                   const slot_layout& layout)
{
    check_schedule checks;
    std::vector<uint32_t> slots;
    for (const auto& block_row : form.block_rows) {
        for (int check = 0; check < form.size; ++check) {
            slots.clear();
            for (const quasi_cyclic_form::circulant& block : block_row) {
                const int bit =
                    block.block_column * form.size + (check + block.shift) % form.size;
                slots.push_back(layout.slot_of_column[form.columns[bit]]);
            }
            add_check(checks, slots);
        }
    }
    return checks;
}

} // namespace

lane_plan::lane_plan(const code_structure& code, bool zeros_known, check_order order)
    : layout(slot_layout::in_transmit_order(code, zeros_known)),
      checks(order == check_order::circulants
                 ? schedule_circulants(*code.circulants, layout)
                 : schedule_rows(*code.checks, layout, order == check_order::by_degree))
{
}

} // namespace gr::memfec

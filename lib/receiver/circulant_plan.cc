// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/circulant_plan.h"

#include "receiver/kernel_set.h"

namespace gr::memfec {
namespace {

using circulant_row = std::vector<quasi_cyclic_form::circulant>;

int first_with_column(const circulant_row& row, int block_column)
{
    const auto found = std::find_if(row.begin(), row.end(), [&](const auto& block) {
        return block.block_column == block_column;
    });
    return static_cast<int>(found - row.begin());
}

//! The kernel hides one missing edge in a block row, on a column that stands there once.
bool gaps_are_simple(const circulant_row& row)
{
    int affected = 0;
    for (const auto& gap : row)
        if (gap.missing_check >= 0)
            for (const auto& block : row)
                affected += block.block_column == gap.block_column;
    return affected <= 1;
}

//! Hands out the copies of one block column, so that no edge writes the copy it reads
//! and the last edge writes the resting one.
struct column_copies {
    uint32_t first = 0;
    int visits = 0;
    int last_shift = 0;

    int visited = 0;
    circulant_plan::resting_place current{};

    int count() const { return visits < 2 ? 1 : 2 + visits % 2; }
    int next_copy()
    {
        ++visited;
        return visited == visits                 ? 0
               : visits % 2 == 1 && visited == 1 ? 2
                                                 : (visits - visited) % 2;
    }
};

//! A column with one block row is updated in place, which a second edge there would
//! spoil.
bool twins_have_spare_copies(const quasi_cyclic_form& form)
{
    std::vector<int> rows(form.block_columns);
    std::vector<int> edges(form.block_columns);
    for (const circulant_row& row : form.block_rows)
        for (int i = 0; i < static_cast<int>(row.size()); ++i) {
            rows[row[i].block_column] += first_with_column(row, row[i].block_column) == i;
            ++edges[row[i].block_column];
        }
    for (int column = 0; column < form.block_columns; ++column)
        if (rows[column] == 1 && edges[column] > 1)
            return false;
    return true;
}

} // namespace

bool circulant_plan::suits(const code_structure& code)
{
    constexpr int smallest_size = 48;
    const quasi_cyclic_form* const form = code.circulants.get();
    return form != nullptr && form->size >= smallest_size &&
           twins_have_spare_copies(*form) &&
           std::all_of(form->block_rows.begin(), form->block_rows.end(), gaps_are_simple);
}

circulant_plan::circulant_plan(const code_structure& code)
    : layout(slot_layout::in_column_order(code, code.circulants->columns, true))
{
    const quasi_cyclic_form& form = *code.circulants;
    const int size = checks.size = form.size;
    const auto copy_bytes = static_cast<uint32_t>(padded_rows(size + padded_rows(size)));
    const auto offset_of = [&](const resting_place& place, int shift) {
        return place.offset + (shift - place.rotation + size) % size;
    };

    std::vector<column_copies> copies(form.block_columns);
    for (const circulant_row& row : form.block_rows)
        for (int i = 0; i < static_cast<int>(row.size()); ++i)
            if (first_with_column(row, row[i].block_column) == i) {
                ++copies[row[i].block_column].visits;
                copies[row[i].block_column].last_shift = row[i].shift;
            }
    uint32_t spare = 0;
    for (column_copies& column : copies) {
        column.first = spare;
        column.current = { spare, column.last_shift };
        columns.push_back(column.current);
        spare += column.count() * copy_bytes;
    }
    belief_bytes = spare;

    for (const circulant_row& row : form.block_rows) {
        circulant_schedule::layer layer;
        layer.degree = static_cast<int>(row.size());
        std::vector<circulant_schedule::edge> edges;
        for (int i = 0; i < layer.degree; ++i) {
            const quasi_cyclic_form::circulant& block = row[i];
            column_copies& column = copies[block.block_column];
            const int twin = first_with_column(row, block.block_column);
            uint32_t write = 0;
            if (twin == i) {
                write = column.first + column.next_copy() * copy_bytes;
            } else {
                write = spare + layer.merges++ * copy_bytes;
                checks.merges.push_back(
                    { edges[twin].write,
                      edges[twin].read,
                      offset_of({ write, block.shift }, row[twin].shift) });
                belief_bytes = std::max<std::size_t>(belief_bytes, write + copy_bytes);
            }
            edges.push_back({ offset_of(column.current, block.shift), write });
            checks.resting.push_back(offset_of(columns[block.block_column], block.shift));
            if (block.missing_check >= 0) {
                layer.missing_edge = i;
                layer.missing_check = block.missing_check;
            }
        }
        // Backwards, so that a column's first edge has the last word.
        for (int i = layer.degree - 1; i >= 0; --i)
            copies[row[i].block_column].current = { edges[i].write, row[i].shift };
        checks.edges.insert(checks.edges.end(), edges.begin(), edges.end());
        checks.layers.push_back(layer);
    }
}

} // namespace gr::memfec

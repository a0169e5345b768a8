// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/circulant_plan.h"

namespace gr::memfec {
namespace {

//! An earlier edge of the block row on the same column, or -1.
int twin_of(const circulant_row& row, int edge)
{
    for (int earlier = 0; earlier < edge; ++earlier)
        if (row[earlier].block_column == row[edge].block_column)
            return earlier;
    return -1;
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

//! A block row leaves each column in the rotation of its first edge there.
void rotate_columns(const circulant_row& row, std::vector<int>& rotations)
{
    for (auto block = row.rbegin(); block != row.rend(); ++block)
        rotations[block->block_column] = block->shift;
}

} // namespace

std::vector<circulant_row> block_rows_in_turn(const code_structure& code)
{
    const quasi_cyclic_form& form = *code.circulants;
    std::vector<bool> heard(code.checks->columns);
    for (const std::vector<int>* columns : { &code.sent_columns, &code.zero_columns })
        for (const int column : *columns)
            if (column >= 0)
                heard[column] = true;
    // Short checks give the surest answers, and one with two punctured bits gives none
    // until others have spoken.
    const auto rank = [&](const circulant_row& row) {
        const auto punctured =
            std::count_if(row.begin(), row.end(), [&](const auto& block) {
                return !heard[form.columns[block.block_column * form.size]];
            });
        return std::make_pair(punctured > 1, row.size());
    };
    std::vector<circulant_row> rows = form.block_rows;
    std::stable_sort(rows.begin(), rows.end(), [&](const auto& a, const auto& b) {
        return rank(a) < rank(b);
    });
    return rows;
}

bool circulant_plan::suits(const code_structure& code)
{
    constexpr int smallest_size = 24;
    const quasi_cyclic_form* const form = code.circulants.get();
    return form != nullptr && form->size >= smallest_size &&
           std::all_of(form->block_rows.begin(), form->block_rows.end(), gaps_are_simple);
}

bool circulant_plan::yields_batches() const
{
    // Longer circulants keep the vector units busy, and longer codes overflow the cache.
    constexpr int largest_size = 128;
    constexpr std::size_t most_edges = 12000;
    return checks.size <= largest_size &&
           checks.edges.size() * checks.size <= most_edges && layout.known.empty() &&
           std::none_of(
               checks.layers.begin(), checks.layers.end(), [](const auto& layer) {
                   return layer.has_twins || layer.missing_edge >= 0;
               });
}

circulant_plan::circulant_plan(const code_structure& code, int lanes)
    : layout(slot_layout::in_column_order(code, code.circulants->columns, true)),
      rotations(code.circulants->block_columns)
{
    const quasi_cyclic_form& form = *code.circulants;
    const int size = checks.size = form.size;
    const std::vector<circulant_row> block_rows = block_rows_in_turn(code);
    for (const circulant_row& row : block_rows)
        rotate_columns(row, rotations);

    std::vector<int> current = rotations;
    for (const circulant_row& row : block_rows) {
        circulant_schedule::layer layer;
        layer.degree = static_cast<int>(row.size());
        if (layer.degree == 0)
            continue;
        for (int i = 0; i < layer.degree; ++i) {
            const auto [column, shift, missing_check] = row[i];
            const int twin = twin_of(row, i);
            checks.edges.push_back(
                { column,
                  twin,
                  (shift - current[column] + size) % size,
                  (shift - rotations[column] + size) % size,
                  twin < 0 ? 0 : (row[twin].shift - shift + size) % size });
            layer.has_twins = layer.has_twins || twin >= 0;
            if (missing_check >= 0) {
                layer.missing_edge = i;
                layer.missing_check = missing_check;
            }
        }
        for (int check = 0; check < size; check += lanes) {
            for (auto edge = checks.edges.end() - layer.degree;
                 edge != checks.edges.end();
                 ++edge) {
                checks.reads.push_back((check + edge->start) % size);
                checks.resting_reads.push_back((check + edge->resting_start) % size);
            }
        }
        rotate_columns(row, current);
        checks.layers.push_back(layer);
        checks.max_degree = std::max(checks.max_degree, layer.degree);
    }
}

} // namespace gr::memfec

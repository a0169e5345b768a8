// SPDX-License-Identifier: GPL-3.0-or-later
// Readers of rectangular tables, and of the tables that stand for circulants.
#include "code/circulants.h"
#include "code/files/formats.h"

#include <algorithm>
#include <stdexcept>

namespace gr::memfec {

namespace {

using std::to_string;

void require_width(const number_lines& lines, int line, int width)
{
    if (lines.width(line) != width)
        lines.refuse(line,
                     "it holds " + to_string(lines.width(line)) +
                         " numbers, but each row of this matrix needs " +
                         to_string(width));
}

matrix_file
read_shifts(const number_lines& lines, int first, int rows, int columns, int size)
{
    block_rows grid(rows);
    int largest = 0;
    for (int row = 0; row < rows; ++row) {
        require_width(lines, first + row, columns);
        for (int column = 0; column < columns; ++column)
            if (const int shift = lines.at(first + row, column); shift >= 0) {
                grid[row].push_back({ column, shift });
                largest = std::max(largest, shift);
            }
    }
    quasi_cyclic_form form = circulant_grid(std::move(grid), columns, size);
    matrix_file file{ expand(form) };
    if (size > 1)
        file.circulants = std::move(form);
    if (largest >= size)
        file.warnings.push_back("its shifts reach " + to_string(largest) +
                                " and were taken modulo the lifting size, " +
                                to_string(size) + ", as 5G NR does; 802.16e scales them");
    return file;
}

} // namespace

matrix_file read_qc(const number_lines& lines)
{
    int columns = lines.at(0, 0), rows = lines.at(0, 1);
    const int size = lines.at(0, 2);
    if (rows > columns && lines.width(1) == rows)
        std::swap(rows, columns);
    if (columns < 1 || rows < 1 || size < 1)
        lines.refuse(0, "block columns, block rows and lifting size must be positive");
    check_matrix_size(int64_t{ rows } * size, int64_t{ columns } * size, 0);
    const int held = lines.count() - 1;
    if (held != rows && held - 1 != rows)
        lines.refuse(held,
                     "the header promises " + to_string(rows) + " block rows, but " +
                         to_string(held) + " lines follow it");
    matrix_file file = read_shifts(lines, 1, rows, columns, size);
    if (held == rows)
        return file;
    require_width(lines, held, columns);
    for (int column = 0; column < columns; ++column) {
        const int sent = lines.at(held, column);
        if (sent != 0 && sent != 1)
            lines.refuse(held, "a puncturing line holds only 1 (sent) and 0 (punctured)");
        for (int i = 0; i < size && !sent; ++i)
            file.punctured_columns.push_back(column * size + i);
    }
    return file;
}

matrix_file read_base_matrix(const number_lines& lines, int lifting_size)
{
    matrix_file file = read_shifts(lines, 0, lines.count(), lines.width(0), lifting_size);
    // Data frames are saved with their rows and columns numbered.
    const auto counts_up = [](int count, auto item) {
        for (int i = 1; i < count; ++i)
            if (item(i) != item(0) + int64_t{ i })
                return false;
        return count > 3;
    };
    if (counts_up(lines.width(0), [&](int i) { return lines.at(0, i); }) ||
        counts_up(lines.count(), [&](int i) { return lines.at(i, 0); }))
        file.warnings.emplace_back("its first row or column counts upwards; delete it if "
                                   "it only numbers the others");
    return file;
}

matrix_file read_dense_matrix(const number_lines& lines)
{
    check_matrix_size(lines.count(), lines.width(0), 0);
    matrix_file file;
    file.checks.columns = lines.width(0);
    for (int row = 0; row < lines.count(); ++row) {
        require_width(lines, row, lines.width(0));
        std::vector<int> columns;
        for (int column = 0; column < lines.width(0); ++column)
            if (lines.at(row, column))
                columns.push_back(column);
        append_row(file.checks, std::move(columns));
    }
    return file;
}

matrix_file read_dvb_table(const number_lines& lines, int length)
{
    const int64_t checks = length - int64_t{ dvb_group } * lines.count();
    if (length % dvb_group || checks <= 0)
        throw std::invalid_argument("length must be a multiple of 360, and more than 360 "
                                    "for each of the table's " +
                                    to_string(lines.count()) + " lines");
    std::vector<std::vector<int>> addresses;
    int largest = 0;
    for (int line = 0; line < lines.count(); ++line) {
        auto& sorted = addresses.emplace_back(lines[line].begin(), lines[line].end());
        std::sort(sorted.begin(), sorted.end());
        if (sorted.front() < 0 || sorted.back() >= checks)
            lines.refuse(line,
                         "an address lies outside 0 to " + to_string(checks - 1) +
                             ", the checks that length " + to_string(length) + " leaves");
        if (std::adjacent_find(sorted.begin(), sorted.end()) != sorted.end())
            lines.refuse(line, "it holds the same address twice");
        largest = std::max(largest, sorted.back());
    }
    matrix_file file{ dvb_matrix(addresses, length) };
    if (largest < checks / 2)
        file.warnings.push_back("its addresses reach only " + to_string(largest) +
                                " of " + to_string(checks) +
                                " checks, so length may be too large");
    return file;
}

} // namespace gr::memfec

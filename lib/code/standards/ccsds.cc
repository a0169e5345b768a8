// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/standards/ccsds.h"

#include "code/matrix_tools.h"
#include "code/standards/tables.h"
#include "code/systematic_code.h"

namespace gr::memfec {

code_structure ar4ja_code(int n, int k)
{
    // Each permutation of size M is a 4 by 4 grid of circulants.
    constexpr int quarters = 4, sizes = 7, widest = 11;
    const int m = (n - k) / 2, columns = n / m + 1;
    const int size_index = __builtin_ctz(m / 128);
    const number_table permutations = built_in_table("ar4ja-permutations");
    block_rows rows;
    for (const auto& edges : built_in_block_rows("ar4ja-protograph"))
        for (int j = 0; j < quarters; ++j) {
            auto& row = rows.emplace_back();
            for (const auto& edge : edges) {
                const int column = edge.block_column - (widest - columns);
                if (column < 0)
                    continue;
                int theta = 0, phi = 0;
                if (const int number = edge.shift; number > 0) {
                    theta = permutations[number - 1][0];
                    phi = permutations[number - 1][1 + j * sizes + size_index];
                }
                row.push_back({ quarters * column + (theta + j) % quarters, phi });
            }
        }
    code_structure code =
        systematic_code(circulant_grid(std::move(rows), quarters * columns, m / quarters),
                        index_range(0, k));
    code.sent_columns.resize(n);
    return code;
}

code_structure c2_code()
{
    constexpr int size = 511, information_blocks = 14, virtual_fill = 18, padding = 2;
    const auto form =
        circulant_grid(built_in_block_rows("c2"), information_blocks + 2, size);
    const parity_check_matrix checks = expand(form);

    // The checks allow either parity block to be inverted. The standard's generator
    // settles that, as two further checks on the sums of whole blocks would.
    parity_check_matrix subcode = checks;
    int parity_block = information_blocks;
    for (std::vector<int> blocks : built_in_table("c2-odd-weights")) {
        blocks.push_back(parity_block++);
        std::vector<int> columns;
        for (const int block : blocks)
            for (int i = 0; i < size; ++i)
                columns.push_back(block * size + i);
        append_row(subcode, columns);
    }
    code_structure code =
        systematic_code(std::move(subcode),
                        index_range(virtual_fill, information_blocks * size),
                        index_range(0, virtual_fill));
    code.checks = std::make_shared<const parity_check_matrix>(checks);
    code.circulants = std::make_shared<const quasi_cyclic_form>(form);
    code.sent_columns.insert(code.sent_columns.end(), padding, -1);
    return code;
}

} // namespace gr::memfec

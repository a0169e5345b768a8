// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/matrix_tools.h"
#include "code/peg.h"
#include "code/positions.h"
#include "code/systematic_code.h"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace gr::memfec {

namespace {

parity_check_matrix read_alist(const std::string& path)
{
    std::ifstream file(path);
    if (!file)
        throw std::invalid_argument(path + " is neither a built-in code nor a file");
    std::vector<int> numbers;
    for (std::string line; std::getline(file, line);) {
        std::istringstream words(line);
        for (int number; words >> number;)
            if (number)
                numbers.push_back(number);
    }
    std::size_t at = 0;
    const auto next = [&](int highest) {
        if (at == numbers.size() || numbers[at] < 1 || numbers[at] > highest)
            throw std::invalid_argument(path + " is not a valid alist file");
        return numbers[at++];
    };
    const int n = next(max_matrix_side), m = next(max_matrix_side);
    parity_check_matrix by_column;
    by_column.columns = m;
    at = std::min<std::size_t>(numbers.size(), 4 + n + m);
    for (int column = 0; column < n; ++column) {
        std::vector<int> rows{ next(m) - 1 };
        for (int i = 1; i < numbers[4 + column]; ++i)
            rows.push_back(next(m) - 1);
        append_row(by_column, rows);
    }
    return n > m ? transposed(by_column) : by_column;
}

parity_check_matrix demo_matrix()
{
    peg_recipe recipe;
    recipe.bits = 2048;
    recipe.checks = 1024;
    recipe.bit_degrees = { { 2, 0.28286 }, { 3, 0.39943 }, { 8, 0.31771 } };
    recipe.zigzag = recipe.separate_neighbours = true;
    return grow_edges(recipe);
}

} // namespace

code load_code(const std::string& name_or_path, const code_options& options)
{
    auto checks =
        name_or_path == "peg-2048-1024" ? demo_matrix() : read_alist(name_or_path);
    check_positions(
        options.information_positions, checks.columns, "information_positions");
    code_structure structure =
        options.information_positions.empty()
            ? systematic_code(std::move(checks))
            : systematic_code(std::move(checks), options.information_positions);
    structure.name = name_or_path;
    return make_code(std::move(structure));
}

} // namespace gr::memfec

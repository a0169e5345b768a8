// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/systematic_code.h"

#include "code/circulants.h"
#include "code/encoder/parity_columns.h"
#include "code/encoder/parity_solver.h"
#include "code/matrix_tools.h"
#include "code/pinned_random.h"

#include <stdexcept>

namespace gr::memfec {

namespace {

//! Tries 64 random words, so it misses a tie with probability 2^-64 at most.
bool information_is_free(const code_structure& code)
{
    std::vector<uint64_t> words(code.solver->workspace());
    pinned_random random(1);
    for (const int column : code.information_columns)
        words[column] = random.next();
    code.solver->solve(words.data());
    for (int row = 0; row < code.checks->rows(); ++row) {
        uint64_t sum = 0;
        for (const int column : row_of(*code.checks, row))
            sum ^= words[column];
        if (sum)
            return false;
    }
    return true;
}

} // namespace

code_structure systematic_code(parity_check_matrix checks)
{
    check_matrix_size(checks.rows(), checks.columns, checks.edges());
    auto information = complement(
        last_independent_columns(checks, index_range(0, checks.columns)), checks.columns);
    if (information.empty())
        throw std::invalid_argument(
            "the checks fix all " + std::to_string(checks.columns) +
            " bits and leave no information; rows must be checks, and columns bits");
    return systematic_code(std::move(checks), std::move(information));
}

code_structure systematic_code(parity_check_matrix checks,
                               std::vector<int> information_columns,
                               std::vector<int> zero_columns)
{
    check_matrix_size(checks.rows(), checks.columns, checks.edges());
    code_structure code;
    code.sent_columns = complement(zero_columns, checks.columns);
    std::vector<int> known = information_columns;
    known.insert(known.end(), zero_columns.begin(), zero_columns.end());
    const std::vector<int> unknown = complement(known, checks.columns);

    auto solver = parity_solver::make(checks, unknown);
    if (!solver) {
        const std::vector<int> parity = last_independent_columns(checks, unknown);
        for (const int column : without(unknown, parity))
            zero_columns.push_back(column);
        solver = parity_solver::make(checks, parity);
    }
    code.solver = std::make_shared<const parity_solver>(std::move(solver).value());
    code.checks = std::make_shared<const parity_check_matrix>(std::move(checks));
    code.information_columns = std::move(information_columns);
    code.zero_columns = std::move(zero_columns);
    if (!information_is_free(code))
        throw std::invalid_argument(
            "the information positions cannot all be chosen freely: the parity checks "
            "tie some of them to the others");
    return code;
}

code_structure systematic_code(quasi_cyclic_form form,
                               std::vector<int> information_columns,
                               std::vector<int> zero_columns)
{
    code_structure code = systematic_code(
        expand(form), std::move(information_columns), std::move(zero_columns));
    code.circulants = std::make_shared<const quasi_cyclic_form>(std::move(form));
    return code;
}

} // namespace gr::memfec

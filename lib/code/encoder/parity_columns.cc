// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/encoder/parity_columns.h"

#include "code/encoder/echelon_basis.h"
#include "code/encoder/parity_solver.h"
#include "code/encoder/triangulation.h"
#include "code/matrix_tools.h"

#include <algorithm>

namespace gr::memfec {

namespace {

//! A dense vector for each column of a matrix.
class column_vectors
{
public:
    column_vectors(int columns, int dimension)
        : d_width(words_for(dimension)), d_words(columns * d_width)
    {
    }
    uint64_t* operator[](int column) { return d_words.data() + column * d_width; }
    void add(int column, int to)
    {
        const uint64_t* term = (*this)[column];
        uint64_t* sum = (*this)[to];
        std::transform(term, term + d_width, sum, sum, std::bit_xor<>());
    }

    //! Offers these columns' vectors in turn, and returns those that the basis keeps.
    std::vector<int> insert_into(echelon_basis& basis, const std::vector<int>& columns)
    {
        // A batch is long enough to fill the basis, and stops soon after it is full.
        const std::size_t batch = 64 * d_width + 64;
        std::vector<int> kept;
        for (std::size_t first = 0; first < columns.size() && !basis.full();
             first += batch) {
            const int count = static_cast<int>(std::min(batch, columns.size() - first));
            std::vector<uint64_t> vectors(count * d_width);
            for (int i = 0; i < count; ++i)
                std::copy_n((*this)[columns[first + i]], d_width, &vectors[i * d_width]);
            for (const int i : basis.insert(vectors.data(), count))
                kept.push_back(columns[first + i]);
        }
        std::sort(kept.begin(), kept.end());
        return kept;
    }

private:
    std::size_t d_width;
    std::vector<uint64_t> d_words;
};

//! What is left of each column in the gap's rows when the steps are eliminated.
column_vectors gap_syndromes(const parity_check_matrix& checks,
                             const triangulation& order)
{
    const int gap = static_cast<int>(order.gap_rows.size());
    column_vectors syndromes(checks.columns, gap);
    for (int i = 0; i < gap; ++i)
        for (const int column : row_of(checks, order.gap_rows[i]))
            flip_bit(syndromes[column], i);
    for (auto step = order.steps.rbegin(); step != order.steps.rend(); ++step)
        for (const int column : row_of(checks, step->row))
            if (column != step->column)
                syndromes.add(step->column, column);
    return syndromes;
}

//! Each spare column lies in one codeword with the independent ones. Returns those
//! codewords' first columns, in echelon form: the ones that are sums of later columns.
std::vector<int> first_columns_of_codewords(const parity_check_matrix& checks,
                                            const std::vector<int>& independent,
                                            const std::vector<int>& spare)
{
    const int count = static_cast<int>(spare.size());
    const parity_solver solver = parity_solver::make(checks, independent).value();
    column_vectors codewords(checks.columns, count);
    std::vector<uint64_t> words(solver.workspace());
    for (int word = 0; word < words_for(count); ++word) {
        for (int j = 0; j < count; ++j)
            words[spare[j]] = uint64_t{ j / 64 == word } << (j % 64);
        solver.solve(words.data());
        for (int column = 0; column < checks.columns; ++column)
            codewords[column][word] = words[column];
    }
    echelon_basis basis(count);
    return codewords.insert_into(basis, index_range(0, checks.columns));
}

} // namespace

std::vector<int> last_independent_columns(const parity_check_matrix& checks,
                                          const std::vector<int>& candidates)
{
    // Nearly all come from the last square of the matrix, which is eliminated sparsely.
    const auto square =
        candidates.end() - std::min<std::ptrdiff_t>(checks.rows(), candidates.size());
    const triangulation order = triangulate(checks, { square, candidates.end() });
    std::vector<int> independent, chosen;
    {
        column_vectors syndromes = gap_syndromes(checks, order);
        echelon_basis basis(static_cast<int>(order.gap_rows.size()));
        independent = syndromes.insert_into(basis, order.gap_columns);
        chosen = syndromes.insert_into(
            basis, { std::make_reverse_iterator(square), candidates.rend() });
    }
    chosen.insert(chosen.end(), square, candidates.end());
    std::vector<int> gap = order.gap_columns;
    std::sort(gap.begin(), gap.end());
    const std::vector<int> spare = without(gap, independent);
    if (spare.empty())
        return chosen;
    independent = without({ square, candidates.end() }, spare);
    return without(chosen, first_columns_of_codewords(checks, independent, spare));
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/encoder/echelon_basis.h"

#include <algorithm>

namespace gr::memfec {

namespace {

void add_words(uint64_t* __restrict sum, const uint64_t* __restrict term, int count)
{
    for (int i = 0; i < count; ++i)
        sum[i] ^= term[i];
}

} // namespace

echelon_basis::echelon_basis(int dimension, bool invertible)
    : d_dimension(dimension), d_words(words_for(dimension)), d_invertible(invertible),
      d_vectors(dimension)
{
}

bool echelon_basis::insert(const uint64_t* vector)
{
    if (full())
        return false;
    std::vector<uint64_t> rest(vector, vector + d_words);
    if (d_invertible) {
        rest.resize(d_words + words_for(d_rank + 1));
        flip_bit(&rest[d_words], d_rank);
    }
    for (int word = 0; word < d_words; ++word) {
        while (rest[word]) {
            auto& pivot = d_vectors[64 * word + __builtin_ctzll(rest[word])];
            if (pivot.empty()) {
                pivot = std::move(rest);
                ++d_rank;
                return true;
            }
            add_words(&rest[word], &pivot[word], static_cast<int>(pivot.size()) - word);
        }
    }
    return false;
}

std::vector<uint64_t> echelon_basis::inverse() const
{
    std::vector<uint64_t> rows(std::size_t(d_dimension) * d_words);
    const auto row = [&](int index) { return &rows[std::size_t(index) * d_words]; };
    for (int i = 0; i < d_dimension; ++i)
        std::copy(d_vectors[i].begin() + d_words, d_vectors[i].end(), row(i));
    // Back substitution, 64 finished rows at a time so that they stay in the cache.
    for (int word = d_words - 1; word >= 0; --word) {
        for (int i = std::min(d_dimension, 64 * word + 64) - 1; i >= 0; --i) {
            uint64_t later = d_vectors[i][word];
            if (i / 64 == word)
                later &= later - 1;
            for (; later; later &= later - 1)
                add_words(row(i), row(64 * word + __builtin_ctzll(later)), d_words);
        }
    }
    return rows;
}

} // namespace gr::memfec

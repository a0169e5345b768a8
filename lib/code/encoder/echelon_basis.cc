// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/encoder/echelon_basis.h"

#include <algorithm>
#include <array>
#include <functional>

namespace gr::memfec {

namespace {

void add_words(uint64_t* __restrict sum, const uint64_t* __restrict term, int count)
{
    for (int i = 0; i < count; ++i)
        sum[i] ^= term[i];
}

int byte_of(const uint64_t* words, int byte)
{
    return words[byte / 8] >> (byte % 8 * 8) & 0xff;
}

//! All 256 sums of eight vectors, which replace four additions on average by one.
class sum_table
{
public:
    template <class Terms>
    void fill(int words, const Terms& term)
    {
        d_words = words;
        d_sums.resize(256 * d_words);
        std::fill_n(d_sums.begin(), words, 0);
        for (int choice = 1; choice < 256; ++choice) {
            const uint64_t* rest = (*this)[choice & (choice - 1)];
            std::transform(rest,
                           rest + words,
                           term(__builtin_ctz(choice)),
                           &d_sums[choice * d_words],
                           std::bit_xor<>());
        }
    }
    const uint64_t* operator[](int choice) const { return &d_sums[choice * d_words]; }

private:
    std::size_t d_words = 0;
    std::vector<uint64_t> d_sums;
};

//! Fewer vectors than this do not repay a table.
constexpr int least_for_table = 128;

} // namespace

echelon_basis::echelon_basis(int dimension, bool invertible)
    : d_dimension(dimension), d_words(words_for(dimension)), d_invertible(invertible),
      d_vectors(64 * d_words)
{
}

int echelon_basis::words_from(int byte) const
{
    return d_words - byte / 8 + (d_invertible ? words_for(d_rank) : 0);
}

bool echelon_basis::has_all_pivots(int byte) const
{
    const auto first = d_vectors.begin() + 8 * byte;
    return std::none_of(
        first, first + 8, [](const auto& pivot) { return pivot.empty(); });
}

bool echelon_basis::reduce_or_keep(std::vector<uint64_t>& vector, int byte)
{
    while (const int bits = byte_of(vector.data(), byte)) {
        auto& pivot = d_vectors[8 * byte + __builtin_ctz(bits)];
        if (pivot.empty()) {
            if (d_invertible)
                flip_bit(&vector[d_words], d_rank);
            pivot.swap(vector);
            ++d_rank;
            return true;
        }
        add_words(&vector[byte / 8], &pivot[byte / 8], words_from(byte));
    }
    return false;
}

std::vector<int> echelon_basis::insert(const uint64_t* vectors, int count)
{
    std::vector<std::vector<uint64_t>> pending(count);
    for (int i = 0; i < count; ++i, vectors += d_words) {
        if (std::all_of(vectors, vectors + d_words, std::logical_not<>()))
            continue;
        pending[i].resize(d_invertible ? 2 * d_words : d_words);
        std::copy_n(vectors, d_words, pending[i].begin());
    }
    std::vector<int> kept;
    sum_table table;
    for (int byte = 0; 8 * byte < d_dimension && !full(); ++byte) {
        int i = 0;
        for (bool ready = has_all_pivots(byte);
             i < count && !(ready && count - i >= least_for_table);
             ++i)
            if (!pending[i].empty() && reduce_or_keep(pending[i], byte)) {
                kept.push_back(i);
                ready = has_all_pivots(byte);
            }
        if (i == count)
            continue;
        const int word = byte / 8, words = words_from(byte);
        table.fill(words, [&](int bit) { return &d_vectors[8 * byte + bit][word]; });
        std::array<const uint64_t*, 256> clearing{};
        for (int choice = 0; choice < 256; ++choice)
            clearing[byte_of(table[choice], byte % 8)] = table[choice];
        for (; i < count; ++i)
            if (const int bits =
                    pending[i].empty() ? 0 : byte_of(pending[i].data(), byte))
                add_words(&pending[i][word], clearing[bits], words);
    }
    return kept;
}

std::vector<uint64_t> echelon_basis::inverse() const
{
    std::vector<uint64_t> rows(d_vectors.size() * d_words);
    const auto row = [&](int index) { return &rows[std::size_t(index) * d_words]; };
    for (int i = 0; i < d_dimension; ++i)
        std::copy(d_vectors[i].begin() + d_words, d_vectors[i].end(), row(i));
    // Back substitution: eight rows are finished, and then taken out of all above them.
    sum_table table;
    for (int byte = (d_dimension + 7) / 8 - 1; byte >= 0; --byte) {
        const int first = 8 * byte;
        for (int i = std::min(d_dimension, first + 8) - 1; i >= first; --i)
            for (int later = i + 1; later < first + 8; ++later)
                if (byte_of(d_vectors[i].data(), byte) >> (later - first) & 1)
                    add_words(row(i), row(later), d_words);
        table.fill(d_words, [&](int bit) { return row(first + bit); });
        for (int i = 0; i < first; ++i)
            if (const int bits = byte_of(d_vectors[i].data(), byte))
                add_words(row(i), table[bits], d_words);
    }
    return rows;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <vector>

namespace gr::memfec {

constexpr int words_for(int bits) { return (bits + 63) / 64; }

inline void flip_bit(uint64_t* words, int bit)
{
    words[bit / 64] ^= uint64_t{ 1 } << (bit % 64);
}

//! Dense Gaussian elimination over GF(2), by the method of the "four Russians".
class echelon_basis
{
public:
    //! With `invertible`, it records which vectors each basis vector is the sum of.
    explicit echelon_basis(int dimension, bool invertible = false);

    int rank() const { return d_rank; }
    bool full() const { return d_rank == d_dimension; }

    //! Takes `count` vectors of words_for(dimension) words, one after another. Keeps each
    //! that is independent of all before it, and returns their indices in the order kept.
    std::vector<int> insert(const uint64_t* vectors, int count);
    bool insert(const uint64_t* vector) { return !insert(vector, 1).empty(); }

    //! The inverse of the matrix whose rows are the vectors kept, by rows of
    //! words_for(dimension) words. The basis must be full and invertible.
    std::vector<uint64_t> inverse() const;

private:
    //! Clears one byte of the vector, or returns true if it was kept for a bit there.
    bool reduce_or_keep(std::vector<uint64_t>& vector, int byte);
    bool has_all_pivots(int byte) const;
    //! The words from this byte's on that can be other than zero.
    int words_from(int byte) const;

    int d_dimension;
    int d_words;
    int d_rank = 0;
    bool d_invertible;
    //! By its lowest set bit: a vector, then its record. Empty where there is none yet.
    std::vector<std::vector<uint64_t>> d_vectors;
};

} // namespace gr::memfec

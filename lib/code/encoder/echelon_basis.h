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

//! Dense Gaussian elimination over GF(2), one vector at a time.
class echelon_basis
{
public:
    //! With `invertible`, it records which vectors each basis vector is the sum of.
    explicit echelon_basis(int dimension, bool invertible = false);

    int rank() const { return d_rank; }
    bool full() const { return d_rank == d_dimension; }

    //! Keeps the vector and returns true if it is independent of those kept so far.
    bool insert(const uint64_t* vector);

    //! The inverse of the matrix whose rows are the vectors kept, by rows of
    //! words_for(dimension) words. The basis must be full and invertible.
    std::vector<uint64_t> inverse() const;

private:
    int d_dimension;
    int d_words;
    int d_rank = 0;
    bool d_invertible;
    //! By its lowest set bit: a vector, then its record. Empty where there is none yet.
    std::vector<std::vector<uint64_t>> d_vectors;
};

} // namespace gr::memfec

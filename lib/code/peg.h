// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/degree_distribution.h"
#include "code/parity_check_matrix.h"

#include <gnuradio/memfec/api.h>

#include <cstdint>

namespace gr::memfec {

struct peg_recipe {
    int bits = 0;
    int checks = 0;
    degree_distribution bit_degrees;
    //! Empty for check degrees that are as even as can be.
    degree_distribution check_degrees;
    //! The size of the circulants; 1 for a code without them.
    int lifting_size = 1;
    //! Makes the parity part triangular, with two full diagonals.
    bool zigzag = false;
    //! Keeps neighbouring information bits off the same check.
    bool separate_neighbours = false;
    uint64_t seed = 1;
    //! If not empty, the parity bits' own degrees; `bit_degrees` are then the others'.
    degree_distribution parity_degrees = {};
};

//! Progressive edge growth (Hu, Eleftheriou and Arnold, 2005): each new edge closes the
//! longest cycle that it can. The same recipe gives the same matrix everywhere.
MEMFEC_API parity_check_matrix grow_edges(const peg_recipe& recipe);

} // namespace gr::memfec

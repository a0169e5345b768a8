// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/degree_distribution.h"

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/design.h>

namespace gr::memfec {

//! For each degree, how many nodes have it.
using node_counts = std::map<int, double>;

//! All long codes with given degrees. Nodes are counted for each bit sent.
struct ensemble {
    //! The information bits that are sent, and those that are not.
    node_counts information;
    node_counts punctured;
    node_counts parity;
    node_counts checks;
    //! Each parity bit and each check has two edges in a chain. The rest are random.
    bool zigzag = false;
    double rate = 0;

    //! Of the information bits.
    double punctured_share() const { return total_of(punctured) / rate; }
};

//! From shares of edges, as `threshold` takes them. Throws if no code has those.
MEMFEC_API ensemble ensemble_of(const degree_distribution& variable_degrees,
                                const degree_distribution& check_degrees,
                                const threshold_options& options);

} // namespace gr::memfec

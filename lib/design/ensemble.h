// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/peg.h"

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/design.h>

namespace gr::memfec {

//! All long codes with given degrees. Each class maps a degree to a share of its nodes.
struct ensemble {
    std::map<int, double> information;
    std::map<int, double> parity;
    std::map<int, double> checks;
    //! Each parity bit and each check has two edges in a chain. The rest are random.
    bool zigzag = false;
    double rate = 0;
};

//! From shares of edges, as `threshold` takes them. Throws if no code has those.
MEMFEC_API ensemble ensemble_of(const degree_distribution& variable_degrees,
                                const degree_distribution& check_degrees,
                                const threshold_options& options);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/peg.h"

#include <vector>

namespace gr::memfec {

//! The degree that each block column and block row should reach.
struct planned_degrees {
    std::vector<int> bits;
    std::vector<int> checks;
};

//! Checks a recipe, and gives the lowest degrees to the parity bits.
planned_degrees plan_degrees(const peg_recipe& recipe);

} // namespace gr::memfec

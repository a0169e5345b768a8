// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/lane_checks.h"
#include "receiver/slot_layout.h"

namespace gr::memfec {

//! A code, arranged for one frame a lane.
struct lane_plan {
    slot_layout layout;
    check_schedule checks;

    //! With `by_degree`, checks of one degree go together, which the 8-bit loop needs for
    //! its speed. Otherwise they keep the matrix's order.
    lane_plan(const code_structure& code, bool zeros_known, bool by_degree);
};

} // namespace gr::memfec

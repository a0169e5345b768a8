// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/circulant_checks.h"
#include "receiver/slot_layout.h"

namespace gr::memfec {

//! A quasi-cyclic code, arranged so that one frame fills the lanes.
struct circulant_plan {
    //! Where a block column's doubled beliefs rest between iterations.
    struct resting_place {
        uint32_t offset;
        //! The copy starts with this bit of the block column.
        int rotation;
    };

    slot_layout layout;
    circulant_schedule checks;
    std::vector<resting_place> columns;
    std::size_t belief_bytes = 0;

    explicit circulant_plan(const code_structure& code);

    //! Whether the code has circulants, and large enough ones to pay.
    static bool suits(const code_structure& code);
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/instruction_set.h"

#include <cstdlib>

//! Runs `check` once for each instruction set that this CPU has.
template <class Check>
void for_every_instruction_set(Check check)
{
    for (const std::string& name : gr::memfec::instruction_sets()) {
        setenv("MEMFEC_ISA", name.c_str(), 1);
        check();
    }
    unsetenv("MEMFEC_ISA");
}

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernels/instruction_set.h"

#include <hwy/highway.h>

#include <initializer_list>
#include <type_traits>

// Highway's own dispatch is one setting for the whole process, shared with any other
// library that uses it. Ours is a choice that each object makes when it is built.

namespace gr::memfec {

template <class Function>
Function* pick_kernel(Function* portable,
                      std::initializer_list<std::add_pointer_t<Function>> others)
{
    const auto set = static_cast<int>(chosen_instruction_set());
    Function* const kernel = set > 0 ? others.begin()[set - 1] : nullptr;
    return kernel ? kernel : portable;
}

} // namespace gr::memfec

//! The pointer to HWY_NAMESPACE::NAME for the chosen set. Keep it: choosing is slow.
#define MEMFEC_DISPATCH(NAME)                                                            \
    ::gr::memfec::pick_kernel(&HWY_STATIC_DISPATCH(NAME),                                \
                              { HWY_CHOOSE_SSE4(NAME),                                   \
                                HWY_CHOOSE_AVX2(NAME),                                   \
                                HWY_CHOOSE_AVX3(NAME),                                   \
                                HWY_CHOOSE_NEON(NAME) })

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <string>
#include <vector>

namespace gr::memfec {

enum class instruction_set { portable, sse4, avx2, avx512, neon };

//! The names of the sets that this CPU runs, best first.
MEMFEC_API std::vector<std::string> instruction_sets();

//! The set that MEMFEC_ISA names, or else the best. Throws if the CPU lacks it.
instruction_set chosen_instruction_set();

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_structure.h"

namespace gr::memfec {

//! The AR4JA code of CCSDS 131.0-B, 7.4, that sends n bits for k.
code_structure ar4ja_code(int n, int k);

//! The (8160, 7136) code of CCSDS 131.0-B, 7.3.
code_structure c2_code();

} // namespace gr::memfec

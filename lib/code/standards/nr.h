// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_structure.h"

#include <map>
#include <string>

namespace gr::memfec {

//! One 5G NR code block of k bits, its CRC included, rate-matched to n bits.
//! `settings` may hold bg, z, rv, qm and ncb; the rest follow 3GPP TS 38.212.
code_structure nr_code(int n, int k, const std::map<std::string, int>& settings);

} // namespace gr::memfec

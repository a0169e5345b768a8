// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gr::memfec {

//! The first bits of a standard's scrambling sequence.
std::vector<uint8_t> scrambling_sequence(const std::string& standard, int length);

} // namespace gr::memfec

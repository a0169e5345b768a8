// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/circulants.h"

#include <string>
#include <vector>

namespace gr::memfec {

using number_table = std::vector<std::vector<int>>;

//! The lines under "[name]" in tables/*.txt. Anything but a digit parts two numbers.
number_table built_in_table(const std::string& name);

//! Reads lines of "block column:shifts", taking shift number `choice` of `shifts`.
block_rows built_in_block_rows(const std::string& name, int shifts = 1, int choice = 0);

} // namespace gr::memfec

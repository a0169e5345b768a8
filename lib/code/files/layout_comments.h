// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_structure.h"

#include <string_view>

namespace gr::memfec {

//! Whether the text is in our own format: comments that say how the matrix's columns go
//! on the air, starting with "# memfec layout", and then the matrix.
bool has_layout_comments(std::string_view text);

code_structure code_with_layout(parity_check_matrix checks, std::string_view text);

} // namespace gr::memfec

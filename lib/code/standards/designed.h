// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/standards/catalogue.h"

namespace gr::memfec {

//! The codes that `memfec design optimize` made for links with memory.
std::vector<catalogue_entry> designed_codes();

//! Nothing for an entry that is not one of them.
std::optional<code_structure> designed_code(const catalogue_entry& entry);

} // namespace gr::memfec

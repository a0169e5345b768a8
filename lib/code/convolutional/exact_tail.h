// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"

namespace gr::memfec {

//! The fewest blocks that can return the encoder to zero from every state that it can
//! reach before `first_block`. Only that block's phase matters.
int exact_tail_blocks(const check_polynomials& code, int first_block);

} // namespace gr::memfec

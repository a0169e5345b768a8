// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_structure.h"

#include <cstddef>
#include <cstdint>

namespace gr::memfec {

//! Encodes [frames][k] bits into [frames][n], 64 frames at a time.
void encode_frames(const code_structure& code,
                   const uint8_t* bits,
                   std::size_t frames,
                   uint8_t* sent);

} // namespace gr::memfec

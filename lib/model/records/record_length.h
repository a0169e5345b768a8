// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/records/bit_history.h"

namespace gr::memfec {

/*!
 * The lag, in bits, at which the bits before `end` best predict themselves; 8 if none
 * does. Tries every length from 33 to 4096, and whole bytes beyond. Stays with `current`
 * unless another is clearly better.
 */
int find_record_length(const bit_history& history, int64_t end, int current);

//! The same from several places, since any one may be blank or of another kind.
int find_record_length_throughout(const bit_history& history);

//! A quick test of whether a stretch of bytes holds anything that a model could learn.
bool shows_structure(const std::vector<uint8_t>& bytes);

} // namespace gr::memfec

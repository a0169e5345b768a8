// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::memfec {

//! What brings implausibly small or large LLRs to a usual scale for this code rate; 1 for
//! any others.
float plausible_gain(double rate, const float* llrs, int count);

} // namespace gr::memfec

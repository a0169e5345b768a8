// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/channel/channel_plan.h"
#include "receiver/channel/waveform.h"

// Hard decisions on symbols, and what is left of the samples once their echoes are taken
// away. Symbols outside the frame count as zero.

namespace gr::memfec {

//! Decides each symbol from its own sample.
void slice_symbols(const channel_plan& plan, const waveform& samples, waveform& symbols);

//! The classic equaliser, thesis Fig. 6.2: cancels each decision's echoes from the later
//! samples, in place, before they are sliced.
void slice_with_feedback(const channel_plan& plan, waveform& samples, waveform& symbols);

//! The symbols that the signs of these LLRs give.
void decide_symbols(const channel_plan& plan,
                    const std::vector<float>& llrs,
                    waveform& symbols);

//! Thesis (6.2): takes every symbol but its own out of each sample.
void cancel_echoes(const channel_plan& plan, const waveform& symbols, waveform& samples);

//! Takes all symbols out, which leaves the noise.
void cancel_signal(const channel_plan& plan, const waveform& symbols, waveform& samples);

} // namespace gr::memfec

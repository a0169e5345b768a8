// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/design.h>

namespace gr::memfec {

//! Throws unless the rate lies between 0 and 1.
void check_rate(double rate);

//! The same link to a receiver, with white noise and no idle taps at either end.
//! Throws for taps and combinations that cannot work.
design_link whitened(design_link link);

//! The link with its noise scaled to an Eb/N0 in dB.
design_link at_ebn0(design_link link, double rate, double ebn0);

//! The same noise with each sample's state drawn afresh.
noise_model without_memory(const noise_model& noise);

bool has_real_samples(const design_link& link);

} // namespace gr::memfec

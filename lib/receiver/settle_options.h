// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/code.h>
#include <gnuradio/memfec/receiver_options.h>

namespace gr::memfec {

//! Whether the equaliser is one with decision feedback.
bool feeds_back(equalizer choice);

//! Checks the options against each other and the code, and fills in what was left open.
receiver_options settle_options(const code& code, receiver_options options);

//! Refuses real samples for a link that is complex.
void check_real_samples_suffice(const receiver_options& options);

//! Branches in each step of a trellis over these taps and noise states.
double
trellis_branches(const receiver_options& options, std::size_t taps, int noise_states);

//! Whether a trellis with that many branches is small enough to choose unasked.
bool trellis_is_modest(const code& code,
                       const receiver_options& options,
                       double branches);

} // namespace gr::memfec

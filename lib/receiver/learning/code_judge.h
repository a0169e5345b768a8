// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/fixed_receiver.h"

#include <optional>
#include <vector>

namespace gr::memfec {

//! What the code makes of an equaliser's LLRs.
struct code_verdict {
    /*!
     * How well each LLR agrees with what the other bits say of it, in standard deviations
     * of independent guesses. Misaligned or meaningless LLRs score within about 8 of 0.
     */
    double score = 0;
    double ok_share = 0;
    //! What the other bits say: an LLR for each bit of each symbol.
    std::vector<float> priors;
    std::vector<uint8_t> bits;
};

//! Stands in for pilots: the parity checks tell a right guess of the channel from a
//! wrong.
class code_judge
{
public:
    code_judge(const code& code, const modulation& modulation, int iterations);

    void set_source(const std::optional<source_model>& source);
    //! `llrs` holds whole frames of symbols. Symbol i is read at i + shift.
    code_verdict judge(const std::vector<float>& llrs, int shift = 0);

private:
    code d_code;
    std::size_t d_bits_per_symbol;
    std::size_t d_padded_bits;
    receiver_options d_options;
    fixed_receiver d_decoder;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! What undecoded bits show about a stream that does not decode.
struct alignment {
    //! The code is there, and where the decoder expects it.
    bool in_place = false;
    //! Items to insert so that blocks and phases stand where the decoder expects them.
    int missing_items = 0;
    //! The checks hold once every bit is inverted.
    bool inverted = false;
};

//! Finds a stream's block boundaries and phase: the place where raw decisions satisfy
//! clearly more than half of the checks.
class stream_aligner
{
public:
    stream_aligner(const check_polynomials& code, int bits_per_item);

    void restart();
    //! Room for the stream's next decisions, valid until the next call.
    uint8_t* append(std::size_t bits);
    //! Judges the latest decisions. Says nothing until enough have come since it last
    //! did.
    alignment examine();

private:
    std::vector<int> failures_by_shift() const;

    const check_polynomials& d_code;
    int d_bits_per_item;
    int d_period_bits;
    int d_checks;
    std::size_t d_needed;
    std::vector<uint8_t> d_decisions;
    uint64_t d_total = 0;
};

} // namespace gr::memfec

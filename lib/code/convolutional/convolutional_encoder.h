// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! The systematic encoder of a convolutional code, from its zero state.
class convolutional_encoder
{
public:
    explicit convolutional_encoder(const check_polynomials& code,
                                   int64_t first_block = 0);

    //! Continues the stream: [blocks][c-1] bits, one a byte, into [blocks][c].
    void encode(const uint8_t* bits, std::size_t blocks, uint8_t* sent);

private:
    void encode_block(const uint8_t* bits, uint8_t* block);

    int d_block_bits;
    std::size_t d_history;
    //! For each phase, where the bits that sum to the parity stand from a block's start.
    std::vector<std::vector<int>> d_offsets;
    std::size_t d_phase;
    //! The last `d_history` bits sent, then room for new blocks.
    std::vector<uint8_t> d_recent;
    std::size_t d_filled;
};

} // namespace gr::memfec

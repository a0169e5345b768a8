// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/convolutional/convolutional_encoder.h"

#include <algorithm>

namespace gr::memfec {

convolutional_encoder::convolutional_encoder(const check_polynomials& code,
                                             int64_t first_block)
    : d_block_bits(code.block_bits),
      d_history(static_cast<std::size_t>(code.memory) * code.block_bits),
      d_offsets(code.period()), d_phase(0), d_recent(2 * d_history + 1024 * d_block_bits),
      d_filled(d_history)
{
    for (int phase = 0; phase < code.period(); ++phase) {
        for (const auto& tap : code.taps(first_block + phase))
            d_offsets[phase].push_back(tap.bit - tap.delay * d_block_bits);
        d_offsets[phase].pop_back();
    }
}

// Velumani (3.2).
void convolutional_encoder::encode_block(const uint8_t* bits, uint8_t* block)
{
    const int parity_bit = d_block_bits - 1;
    for (int i = 0; i < parity_bit; ++i)
        block[i] = bits[i] & 1;
    uint8_t parity = 0;
    for (const int offset : d_offsets[d_phase])
        parity ^= block[offset];
    block[parity_bit] = parity;
    if (++d_phase == d_offsets.size())
        d_phase = 0;
}

void convolutional_encoder::encode(const uint8_t* bits, std::size_t blocks, uint8_t* sent)
{
    while (blocks > 0) {
        if (d_filled == d_recent.size()) {
            std::copy(d_recent.end() - d_history, d_recent.end(), d_recent.begin());
            d_filled = d_history;
        }
        const auto count = std::min(blocks, (d_recent.size() - d_filled) / d_block_bits);
        uint8_t* const first = &d_recent[d_filled];
        for (std::size_t i = 0; i < count; ++i, bits += d_block_bits - 1)
            encode_block(bits, first + i * d_block_bits);
        sent = std::copy_n(first, count * d_block_bits, sent);
        d_filled += count * d_block_bits;
        blocks -= count;
    }
}

} // namespace gr::memfec

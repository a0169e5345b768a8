// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/records/record_contexts.h"

#include <algorithm>

namespace gr::memfec {
namespace {

//! Arrays of numbers, within records or without, resemble themselves at this lag.
constexpr int word_bits = 32;

//! Hands out one table of weights after another.
struct weight_layout {
    uint32_t used = 0;

    context_term
    table(unsigned rows, unsigned row, int state_bits, unsigned flip, float gain)
    {
        const context_term term = { used + (row << state_bits),
                                    static_cast<uint8_t>((1 << state_bits) - 1),
                                    static_cast<uint8_t>(flip),
                                    gain };
        used += rows << state_bits;
        return term;
    }
};

} // namespace

std::size_t record_contexts::weight_count(int record_length)
{
    const bit_history nothing(0);
    // The last table has one row.
    const context_term last = record_contexts(record_length, nothing, 0, 1).at(0).back();
    return last.row + last.mask + 1;
}

record_contexts::record_contexts(int record_length,
                                 const bit_history& history,
                                 int64_t first,
                                 int count)
    : d_record_length(record_length), d_history(history), d_first(first),
      d_matches(find_matches(history, first, count))
{
}

record_contexts::reference record_contexts::look_back(int64_t number, int lag) const
{
    // In a record this short, "before" and "after" would be the very bits predicted.
    if (lag < match_block_bits)
        return {};
    const int64_t place = number - lag;
    unsigned window = 0;
    for (int offset = -8; offset <= 2; ++offset)
        window = window << 1 | d_history.bit(place + offset);
    // The weights are learned from sure bits, so a little doubt must count for much.
    float trust = static_cast<float>(d_history.belief(place)) / bit_history::certain;
    trust *= trust;
    return { window >> 2 & 1, window >> 3, window & 3, trust * trust };
}

record_contexts::terms record_contexts::at(int64_t number) const
{
    const unsigned length = d_record_length;
    const unsigned in_byte = number % 8;
    const unsigned in_record = number % length;
    const auto& [brief, lasting] = d_matches[(number - d_first) / match_block_bits];
    const reference above = look_back(number, d_record_length);
    const reference two_above = look_back(number, 2 * d_record_length);
    const reference word = look_back(number, word_bits);
    const reference near = look_back(number, brief.lag);
    const reference far = look_back(number, lasting.lag);

    const unsigned neighbourhood = (above.before & 3) << 6 | above.bit << 5 |
                                   above.after << 3 | (two_above.before & 1) << 2 |
                                   two_above.bit << 1 | two_above.after >> 1;
    const unsigned votes = above.bit << 3 | two_above.bit << 2 | near.bit << 1 | far.bit;
    const float trust_in_all = std::min({ above.trust, near.trust, far.trust });
    constexpr unsigned match_rows = 2 * bit_match::qualities;

    weight_layout layout;
    return {
        layout.table(8, in_byte, 8, 0, 1),
        layout.table(length, in_record, 1, 0, 1),
        layout.table(8, in_byte, 8, 0, std::max({ above.trust, near.trust, far.trust })),
        layout.table(256, neighbourhood, 4, 0, above.trust),
        layout.table(length, in_record, 1, above.before, above.vote()),
        layout.table(
            match_rows, 2 * brief.quality + near.bit, 8, near.before, near.trust),
        layout.table(match_rows, 2 * lasting.quality + far.bit, 8, far.before, far.trust),
        layout.table(16 * 8, 8 * votes + in_byte, 3, far.before, trust_in_all),
        layout.table(2 * 8, 8 * word.bit + in_byte, 4, word.before, word.trust),
        layout.table(2, above.bit, 8, above.before, above.trust),
        layout.table(1, 0, 4, two_above.before, two_above.vote()),
    };
}

} // namespace gr::memfec

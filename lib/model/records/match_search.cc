// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/records/match_search.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

constexpr int block_bytes = match_block_bits / 8;
constexpr int lead_in_blocks = 8;
//! A score keeps 1 - 2^-shift of itself from block to block.
constexpr std::array<int, 2> fading_shifts = { 1, 3 };
constexpr int score_per_bit = 16;

uint8_t ones_in_byte(uint8_t x)
{
    x -= (x >> 1) & 0x55;
    x = (x & 0x33) + ((x >> 2) & 0x33);
    return (x + (x >> 4)) & 0x0F;
}

//! differences[i]: in how many bits the block differs from the one at earlier[i].
void count_differences(const uint8_t* block,
                       const uint8_t* earlier,
                       std::vector<uint8_t>& differences)
{
    const uint8_t a = block[0], b = block[1], c = block[2], d = block[3];
    uint8_t* __restrict out = differences.data();
    for (std::size_t i = 0, lags = differences.size(); i < lags; ++i)
        out[i] = ones_in_byte(earlier[i] ^ a) + ones_in_byte(earlier[i + 1] ^ b) +
                 ones_in_byte(earlier[i + 2] ^ c) + ones_in_byte(earlier[i + 3] ^ d);
}

//! Fading counts of the bits that differ, for every lag.
class match_scores
{
public:
    match_scores(std::size_t lags, int shift) : d_scores(lags), d_shift(shift) {}

    //! `doubt` is how many of the block's bits are expected to be wrong.
    void add(const std::vector<uint8_t>& differences, float doubt)
    {
        int16_t* __restrict scores = d_scores.data();
        const int shift = d_shift & 15;
        int16_t least = INT16_MAX;
        for (std::size_t i = 0, lags = d_scores.size(); i < lags; ++i) {
            const int16_t faded = scores[i] - (scores[i] >> shift);
            scores[i] = faded + differences[i] * score_per_bit;
            least = std::min(least, scores[i]);
        }
        d_least = least;
        const float kept = 1.0F - 1.0F / (1 << d_shift);
        d_bits = d_bits * kept + match_block_bits;
        d_doubt = d_doubt * kept + doubt;
    }

    bit_match best() const
    {
        const auto latest = std::find(d_scores.rbegin(), d_scores.rend(), d_least);
        const float beyond_doubt = static_cast<float>(d_least) / score_per_bit - d_doubt;
        const float share = beyond_doubt / std::max(d_bits - 2 * d_doubt, 1.0F);
        const int quality = 13 * std::sqrt(std::max(share, 0.0F)) - 0.5F;
        return { 8 * (block_bytes + static_cast<int>(latest - d_scores.rbegin())),
                 std::min(quality, bit_match::qualities - 1) };
    }

private:
    std::vector<int16_t> d_scores;
    int d_shift;
    int16_t d_least = 0;
    float d_bits = 0;
    float d_doubt = 0;
};

float doubt_in_block(const bit_history& history, int64_t first)
{
    int firmness = 0;
    for (int i = 0; i < match_block_bits; ++i)
        firmness += std::abs(history.belief(first + i));
    return (match_block_bits - static_cast<float>(firmness) / bit_history::certain) / 2;
}

} // namespace

int differing_bits(const uint8_t* a, const uint8_t* b, std::size_t bytes)
{
    int count = 0;
    for (std::size_t i = 0; i < bytes; ++i)
        count += ones_in_byte(a[i] ^ b[i]);
    return count;
}

std::vector<bit_matches>
find_matches(const bit_history& history, int64_t first, int count)
{
    const int blocks = (count + match_block_bits - 1) / match_block_bits;
    std::vector<bit_matches> matches(blocks);
    const int longest = std::min<int64_t>(longest_match_lag, first + count) / 8;
    if (longest < block_bytes)
        return matches;

    const int64_t start = first - lead_in_blocks * match_block_bits;
    const std::vector<uint8_t> bytes = history.bytes(
        start - 8 * longest, longest + (lead_in_blocks + blocks) * block_bytes);
    std::vector<uint8_t> differences(longest - block_bytes + 1);
    std::array<match_scores, 2> scores = {
        match_scores(differences.size(), fading_shifts[0]),
        match_scores(differences.size(), fading_shifts[1])
    };
    for (int block = 0; block + 1 < lead_in_blocks + blocks; ++block) {
        const uint8_t* earliest = &bytes[block * block_bytes];
        count_differences(earliest + longest, earliest, differences);
        const float doubt = doubt_in_block(history, start + block * match_block_bits);
        for (std::size_t span = 0; span < scores.size(); ++span) {
            scores[span].add(differences, doubt);
            if (block + 1 >= lead_in_blocks)
                matches[block + 1 - lead_in_blocks][span] = scores[span].best();
        }
    }
    return matches;
}

} // namespace gr::memfec

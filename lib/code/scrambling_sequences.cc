// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/scrambling_sequences.h"

#include <stdexcept>
#include <string_view>

namespace gr::memfec {

namespace {

//! Continues `start`: each new bit is the sum of those `delays` places before it.
std::vector<uint8_t>
shift_register(std::string_view start, std::initializer_list<int> delays, int length)
{
    std::vector<uint8_t> bits(length);
    for (std::size_t i = 0; i < bits.size(); ++i) {
        if (i < start.size())
            bits[i] = start[i] == '1';
        else
            for (const int delay : delays)
                bits[i] ^= bits[i - delay];
    }
    return bits;
}

} // namespace

std::vector<uint8_t> scrambling_sequence(const std::string& standard, int length)
{
    // CCSDS 131.0-B: x^8 + x^7 + x^5 + x^3 + 1, and x^17 + x^14 + 1.
    if (standard == "ccsds")
        return shift_register("11111111", { 1, 3, 5, 8 }, length);
    if (standard == "ccsds-17")
        return shift_register("00011100011100011", { 3, 17 }, length);
    // CCSDS 231.0-B: x^8 + x^6 + x^4 + x^3 + x^2 + x + 1.
    if (standard == "ccsds-tc")
        return shift_register("11111111", { 2, 4, 5, 6, 7, 8 }, length);
    // EN 302 307-1, 5.2.2: 1 + x^14 + x^15, loaded with 100101010000000.
    if (standard == "dvbs2")
        return shift_register("000000111111011", { 14, 15 }, length);
    throw std::invalid_argument(
        "there is no scrambling sequence named '" + standard +
        "'; use ccsds, ccsds-17, ccsds-tc, dvbs2, or the bits themselves");
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/packed_byte.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! Joins bits of 0 or 1 into bytes, most significant first.
inline void pack_bits(const uint8_t* bits, std::size_t bytes, uint8_t* packed)
{
    for (std::size_t i = 0; i < bytes; ++i)
        packed[i] = packed_byte(bits + 8 * i);
}

inline void unpack_bits(const uint8_t* packed, std::size_t bytes, uint8_t* bits)
{
    for (std::size_t i = 0; i < bytes; ++i)
        for (int bit = 0; bit < 8; ++bit)
            bits[8 * i + bit] = (packed[i] >> (7 - bit)) & 1;
}

//! Appends the input's bits. False if a byte that should be one bit is above 1.
inline bool
read_bits(const uint8_t* in, std::size_t count, bool packed, std::vector<uint8_t>& bits)
{
    const std::size_t start = bits.size();
    bits.resize(start + count * (packed ? 8 : 1));
    uint8_t* const out = bits.data() + start;
    if (packed) {
        unpack_bits(in, count, out);
        return true;
    }
    uint8_t seen = 0;
    for (std::size_t i = 0; i < count; ++i) {
        seen |= in[i];
        out[i] = in[i] & 1;
    }
    return seen <= 1;
}

//! Bits that wait for room in an output buffer, to be written one or eight a byte.
class bit_output
{
public:
    explicit bit_output(bool packed) : d_bits_per_item(packed ? 8 : 1) {}

    //! Room for `count` more bits, valid until the next call.
    uint8_t* append(std::size_t count)
    {
        d_bits.erase(d_bits.begin(), d_bits.begin() + d_next);
        d_next = 0;
        d_bits.resize(d_bits.size() + count);
        return d_bits.data() + d_bits.size() - count;
    }
    //! Takes back the last bits appended.
    void retract(std::size_t count) { d_bits.resize(d_bits.size() - count); }
    //! Fills the last byte with zeros, for the end of a stream.
    void pad() { append((d_bits_per_item - bits() % d_bits_per_item) % d_bits_per_item); }
    void clear()
    {
        d_bits.clear();
        d_next = 0;
    }

    int bits_per_item() const { return d_bits_per_item; }
    std::size_t bits() const { return d_bits.size() - d_next; }
    //! Items that write() could produce now.
    std::size_t items() const { return bits() / d_bits_per_item; }

    //! Writes at most `room` items, and returns how many.
    int write(uint8_t* out, std::size_t room)
    {
        const std::size_t count = std::min(room, items());
        if (d_bits_per_item == 1)
            std::copy_n(d_bits.data() + d_next, count, out);
        else
            pack_bits(d_bits.data() + d_next, count, out);
        d_next += count * d_bits_per_item;
        return static_cast<int>(count);
    }

private:
    int d_bits_per_item;
    std::vector<uint8_t> d_bits;
    std::size_t d_next = 0;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <boost/endian/conversion.hpp>

#include <cstdint>

namespace gr::memfec {

//! The lowest bits of a word's eight bytes, the first as the most significant.
inline uint8_t packed_byte(uint64_t bytes)
{
    // The product gathers them in its top byte.
    return (bytes & 0x0101010101010101) * 0x8040201008040201 >> 56;
}

inline uint8_t packed_byte(const uint8_t* bits)
{
    return packed_byte(boost::endian::load_little_u64(bits));
}

} // namespace gr::memfec

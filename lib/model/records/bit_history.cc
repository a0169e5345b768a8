// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/records/bit_history.h"

#include "model/packed_byte.h"
#include "model/random_stream.h"

#include <boost/endian/conversion.hpp>

#include <algorithm>
#include <cmath>

namespace gr::memfec {

std::vector<uint8_t> bit_history::bytes(int64_t first, std::size_t count) const
{
    std::vector<uint8_t> packed(count);
    // Copies, which no byte store can change for all the compiler knows.
    const auto* const held = reinterpret_cast<const uint8_t*>(d_beliefs.data());
    const auto size = static_cast<int64_t>(d_beliefs.size());
    int64_t place = first - d_begin;
    for (uint8_t& byte : packed) {
        // A belief that is held is never 0, so its sign bit tells the bit.
        if (place >= 0 && place + 8 <= size)
            byte = packed_byte(~boost::endian::load_little_u64(held + place) >> 7);
        else
            for (int j = 0; j < 8; ++j)
                byte = byte << 1 | bit(d_begin + place + j);
        place += 8;
    }
    return packed;
}

int8_t* bit_history::extend(std::size_t count)
{
    if (d_beliefs.size() > 4 * d_capacity) {
        const std::size_t dropped = d_beliefs.size() - d_capacity;
        d_beliefs.erase(d_beliefs.begin(), d_beliefs.begin() + dropped);
        d_begin += dropped;
    }
    d_beliefs.resize(d_beliefs.size() + count);
    return d_beliefs.data() + d_beliefs.size() - count;
}

void bit_history::append(const uint8_t* bits, std::size_t count, int8_t firmness)
{
    extend(count);
    replace(end() - count, bits, count, firmness);
}

void bit_history::replace(int64_t first,
                          const uint8_t* bits,
                          std::size_t count,
                          int8_t firmness)
{
    if (first < d_begin || first + static_cast<int64_t>(count) > end())
        return;
    std::transform(bits,
                   bits + count,
                   d_beliefs.data() + (first - d_begin),
                   [=](uint8_t bit) -> int8_t { return bit ? firmness : -firmness; });
}

void bit_history::append_llrs(const float* llrs, std::size_t count)
{
    std::transform(llrs, llrs + count, extend(count), [](float llr) -> int8_t {
        const float sureness = std::isnan(llr) ? 0 : std::tanh(std::abs(llr) / 2);
        const int firmness = 1 + static_cast<int>(sureness * (certain - 8));
        return llr > 0 ? firmness : -firmness;
    });
}

void bit_history::append_gap(std::size_t count)
{
    std::vector<uint8_t> bits(count);
    random_stream(1, "bit_history").bits(end(), count, bits.data());
    append(bits.data(), count, 1);
}

void bit_history::rewind(int64_t number) { d_beliefs.resize(number - d_begin); }

} // namespace gr::memfec

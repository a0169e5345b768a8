// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <vector>

namespace gr::memfec {

//! The latest bits of a stream, each with how sure it is, by their number in the stream.
class bit_history
{
public:
    //! A belief runs from -certain, a known 0, to certain, a known 1.
    static constexpr int8_t certain = 127;
    //! For the bits of a failed frame, if nothing more is known.
    static constexpr int8_t guessed = 100;

    //! Keeps at least this many bits.
    explicit bit_history(std::size_t capacity) : d_capacity(capacity) {}

    int64_t begin() const { return d_begin; }
    int64_t end() const { return d_begin + static_cast<int64_t>(d_beliefs.size()); }
    //! 0 for a bit that is not held.
    int belief(int64_t number) const
    {
        return number >= d_begin && number < end() ? d_beliefs[number - d_begin] : 0;
    }
    bool bit(int64_t number) const { return belief(number) > 0; }
    static bool is_certain(int belief) { return std::abs(belief) == certain; }
    //! The beliefs from a bit that is held to the end.
    const int8_t* beliefs_from(int64_t number) const
    {
        return d_beliefs.data() + (number - d_begin);
    }
    //! Packs bits from `first` on, most significant first.
    std::vector<uint8_t> bytes(int64_t first, std::size_t count) const;

    //! Adds bits, one a byte, each believed this firmly.
    void append(const uint8_t* bits, std::size_t count, int8_t firmness = certain);
    //! Adds bits that no parity check has confirmed.
    void append_llrs(const float* llrs, std::size_t count);
    //! Adds bits of which nothing is known. They look random, so they teach nothing.
    void append_gap(std::size_t count);
    //! Puts better guesses in the place of bits, if they are still held.
    void replace(int64_t first, const uint8_t* bits, std::size_t count, int8_t firmness);
    //! Forgets the bits from this one on, so that better guesses can replace them.
    void rewind(int64_t number);

private:
    int8_t* extend(std::size_t count);

    std::size_t d_capacity;
    int64_t d_begin = 0;
    std::vector<int8_t> d_beliefs;
};

} // namespace gr::memfec

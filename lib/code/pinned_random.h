// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::memfec {

//! SplitMix64 (Steele, Lea and Flood, 2014). Interleavers and constructed codes come
//! from it, so any change here changes what goes on the air.
class pinned_random
{
public:
    explicit pinned_random(uint64_t seed) : d_state(seed) {}

    uint64_t next()
    {
        uint64_t z = d_state += 0x9e3779b97f4a7c15;
        z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
        z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
        return z ^ (z >> 31);
    }

    int below(int bound) { return static_cast<int>(next() % bound); }

private:
    uint64_t d_state;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::memfec {

//! One bit for each lane of a vector.
using lane_mask = uint64_t;
constexpr int max_lanes = 64;
constexpr std::size_t cache_line = 64;

//! How a number type holds LLRs. A belief of zero or more decides for 1.
template <class T>
struct belief_format;

template <>
struct belief_format<int8_t> {
    static constexpr float steps_per_unit = 5.0F;
    //! Half the range, so that taking a message out of a saturated belief keeps its sign.
    static constexpr int8_t check_limit = 63;
    //! Below the checks' limit, so that one check can overrule the channel.
    static constexpr int8_t input_limit = 54;
    static constexpr int8_t certain = 127;
};

template <>
struct belief_format<float> {
    static constexpr float steps_per_unit = 1.0F;
    //! Echoes on zigzag parity make short loops. Larger messages let those run away, and
    //! drag the rest of the frame along.
    static constexpr float check_limit = 25.0F;
    static constexpr float input_limit = 40.0F;
    static constexpr float certain = 1000.0F;
};

//! Calls visit(lane) for each lane of the mask, lowest first.
template <class Visit>
void for_each_lane(lane_mask lanes, Visit visit)
{
    for (; lanes != 0; lanes &= lanes - 1)
        visit(__builtin_ctzll(lanes));
}

} // namespace gr::memfec

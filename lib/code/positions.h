// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

namespace gr::memfec {

//! Refuses a list, called `name`, unless its items differ and lie in [0, count).
inline void
check_positions(const std::vector<int>& positions, int count, const std::string& name)
{
    std::vector<bool> seen(count);
    for (const int position : positions) {
        if (position < 0 || position >= count)
            throw std::invalid_argument(name + " holds " + std::to_string(position) +
                                        ", but must lie between 0 and " +
                                        std::to_string(count - 1));
        if (seen[position])
            throw std::invalid_argument(name + " holds " + std::to_string(position) +
                                        " twice");
        seen[position] = true;
    }
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::memfec {

//! Blocks, or their checks, from `first` up to but not including `end`.
struct block_range {
    int64_t first;
    int64_t end;
};

enum class sweep { forward, backward };

//! What a window schedule works on: the checks of a convolutional code, by block number.
class window_graph
{
public:
    virtual ~window_graph() = default;

    //! One iteration on these checks.
    virtual void update(block_range checks, sweep order) = 0;
    //! The first of these checks that does not hold, or `checks.end`.
    virtual int64_t first_failure(block_range checks) = 0;
    //! The check's bits all have a decision, and those satisfy it.
    virtual bool holds(int64_t check) const = 0;
};

} // namespace gr::memfec

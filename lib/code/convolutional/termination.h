// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"

#include <memory>

namespace gr::memfec {

//! How a frame was cut from a convolutional code. Column j is bit j of the stream.
struct termination {
    std::shared_ptr<const check_polynomials> polynomials;
    //! Blocks in the frame, with the tail.
    int blocks = 0;
    //! The checks of blocks before this one hold; past `blocks` for an exact tail.
    int checks = 0;
};

} // namespace gr::memfec

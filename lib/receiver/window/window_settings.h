// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"

#include <gnuradio/memfec/receiver_options.h>

namespace gr::memfec {

//! Window options with every default filled in, and checked against the code.
struct window_settings {
    static constexpr int max_size = 1 << 20;

    int size;
    int step;
    int iterations;
    window_method method;
    //! Unset only for a pipeline that never rests.
    std::optional<window_stop> stop;
};

window_settings frame_window_settings(const check_polynomials& code,
                                      const receiver_options& options);
window_settings stream_window_settings(const check_polynomials& code,
                                       const receiver_options& options);

} // namespace gr::memfec

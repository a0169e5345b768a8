// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

namespace gr::memfec {

//! How a terminated convolutional code is decoded.
struct window_options {
    //! 0 decodes the whole frame at once.
    int size = 0;
    //! False treats the zero tail's bits as unknown.
    bool known_tail = true;
};

} // namespace gr::memfec

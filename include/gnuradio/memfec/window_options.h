// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>

namespace gr::memfec {

//! How the window moves; docs/convolutional.md describes each.
enum class window_method { base, lrl1, lrl2, zigzag, pipeline, adaptive };

//! Which checks must hold before the window moves on.
enum class window_stop { target, psc, ipsc };

//! How a convolutional code is decoded. Lengths count blocks, which have one check each.
struct window_options {
    //! 0 decodes a terminated frame at once, and gives a stream its default window.
    int size = 0;
    //! How far the window moves at a time; 0 picks the method's default.
    int step = 0;
    //! Unset: base for frames, adaptive for streams.
    std::optional<window_method> method;
    //! Unset: psc for the adaptive method, target for the others.
    std::optional<window_stop> stop;
    //! False treats the zero tail's bits as unknown.
    bool known_tail = true;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "keyword_values.h"

#include <gnuradio/memfec/window_options.h>

namespace gr::memfec::bindings {

inline std::vector<std::string> window_keywords()
{
    return { "window", "window_step", "window_method", "window_stop", "known_tail" };
}

//! Returns false if the keyword is not about windows.
inline bool read_window_keyword(const std::string& name,
                                const py::handle& value,
                                window_options& window)
{
    if (name == "window")
        window.size = whole_keyword(name, value);
    else if (name == "window_step")
        window.step = whole_keyword(name, value);
    else if (name == "window_method")
        window.method = choice_keyword<window_method>(
            name, value, { "base", "lrl1", "lrl2", "zigzag", "pipeline", "adaptive" });
    else if (name == "window_stop")
        window.stop =
            choice_keyword<window_stop>(name, value, { "target", "psc", "ipsc" });
    else if (name == "known_tail")
        window.known_tail = flag_keyword(name, value);
    else
        return false;
    return true;
}

} // namespace gr::memfec::bindings

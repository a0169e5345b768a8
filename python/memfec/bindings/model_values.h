// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/link_models.h>

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <algorithm>

namespace gr::memfec::bindings {

//! A list of floats, or of complex numbers if any tap needs them.
inline pybind11::list taps_as_list(const std::vector<std::complex<float>>& taps)
{
    const bool real =
        std::all_of(taps.begin(), taps.end(), [](auto tap) { return tap.imag() == 0; });
    pybind11::list list;
    for (const auto tap : taps)
        list.append(real ? pybind11::cast(tap.real()) : pybind11::cast(tap));
    return list;
}

inline pybind11::dict models_as_keywords(const link_models& models)
{
    pybind11::dict keywords;
    if (models.source)
        keywords["source"] = *models.source;
    if (models.noise)
        keywords["noise"] = *models.noise;
    if (models.taps) {
        keywords["taps"] = taps_as_list(*models.taps);
        keywords["delay"] = models.delay;
    }
    return keywords;
}

} // namespace gr::memfec::bindings

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/noise_model.h>
#include <gnuradio/memfec/source_model.h>

#include <complex>
#include <optional>
#include <string>
#include <vector>

namespace gr::memfec {

//! What is known about a link: what a receiver has learned, or a model file holds.
struct link_models {
    std::optional<source_model> source;
    std::optional<noise_model> noise;
    std::optional<std::vector<std::complex<float>>> taps;
    int delay = 0;
};

//! The text of a model file: JSON, with a version.
MEMFEC_API std::string to_json(const link_models& models);
//! Throws std::invalid_argument, naming the field at fault.
MEMFEC_API link_models models_from_json(const std::string& text);

MEMFEC_API link_models load_models(const std::string& path);
MEMFEC_API void save_models(const std::string& path, const link_models& models);

} // namespace gr::memfec

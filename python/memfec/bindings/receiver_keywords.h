// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The receiver's Python keywords, for memfec.receiver, the blocks and the simulator.

#include "arrays.h"
#include "window_keywords.h"

#include <gnuradio/memfec/link_models.h>
#include <gnuradio/memfec/receiver_options.h>

namespace gr::memfec::bindings {

inline std::vector<std::string> receiver_keywords()
{
    std::vector<std::string> names = {
        "source",        "noise",           "taps",
        "delay",         "modulation",      "polarity",
        "iterations",    "source_method",   "noise_method",
        "equalizer",     "iterate_channel", "schedule",
        "rule",          "precision",       "min_sum_offset",
        "min_sum_scale", "clip_level",      "threads",
        "update_every"
    };
    for (const std::string& name : window_keywords())
        names.push_back(name);
    return names;
}

inline std::vector<std::string> equalizer_names()
{
    return { "auto", "bcjr", "joint_dfe", "joint_dfe_late", "dfe", "mmse", "zf" };
}

inline std::vector<std::complex<float>> complex_list(const py::handle& value,
                                                     const std::string& name)
{
    const auto array = number_array<std::complex<float>>(value, name);
    if (array.ndim() != 1)
        throw py::value_error(name + " must be a flat list of numbers, not of shape " +
                              shape_text(array));
    return { array.data(), array.data() + array.size() };
}

//! A name, a gr::digital constellation, or a list of points.
inline modulation modulation_keyword(const py::handle& value)
{
    if (py::isinstance<py::str>(value))
        return choice_keyword<int>("modulation", value, { "bpsk", "qpsk" }) == 0
                   ? modulation::bpsk()
                   : modulation::qpsk();
    if (!py::hasattr(value, "points"))
        return modulation::constellation(complex_list(value, "modulation"));
    if (value.attr("dimensionality")().cast<int>() != 1)
        throw py::value_error(
            "modulation must be a constellation with one point a symbol");
    std::vector<std::complex<float>> points =
        complex_list(value.attr("points")(), "modulation");
    if (value.attr("apply_pre_diff_code")().cast<bool>()) {
        // The stock modulator maps each label through this code before it picks a point.
        const std::vector<std::complex<float>> unmapped = points;
        const std::vector<int> code =
            index_list(value.attr("pre_diff_code")(), "modulation");
        for (std::size_t label = 0; label < code.size(); ++label)
            points.at(label) = unmapped.at(code[label]);
    }
    return modulation::constellation(points);
}

inline bool is_name_or_path(const py::handle& value)
{
    return py::isinstance<py::str>(value) || py::hasattr(value, "__fspath__");
}

//! For source, noise or taps given as "learn", or as the path of a model file.
inline void
read_named_model(const std::string& name, const std::string& word, receiver_options& o)
{
    if (word == "learn") {
        (name == "source"  ? o.learn_source
         : name == "noise" ? o.learn_noise
                           : o.learn_taps) = true;
        return;
    }
    if (!py::module_::import("os.path").attr("exists")(word).cast<bool>())
        throw py::value_error(
            name + " must be " +
            (name == "taps" ? "a list of numbers" : "a memfec." + name + "_model") +
            ", \"learn\" or a model file, and there is no file '" + word + "'");
    const link_models models = load_models(word);
    if (name == "source") {
        o.source = models.source;
    } else if (name == "noise" && models.noise) {
        o.noise = models.noise;
    } else if (name == "taps" && models.taps) {
        o.taps = *models.taps;
        o.delay = models.delay;
    } else {
        throw py::value_error("the model file " + word + " holds no " + name);
    }
    // A receiver that found the bits random saves its noise and taps, and no source.
    if (name == "source" && !models.source && !(models.noise && models.taps))
        throw py::value_error("the model file " + word + " holds no source");
}

inline bool
read_link_keyword(const std::string& name, const py::handle& value, receiver_options& o)
{
    if (is_name_or_path(value) && (name == "source" || name == "noise" || name == "taps"))
        read_named_model(
            name,
            py::module_::import("os").attr("fsdecode")(value).cast<std::string>(),
            o);
    else if (name == "source")
        o.source = keyword_value<source_model>(name, value, "a memfec.source_model");
    else if (name == "noise")
        o.noise = keyword_value<noise_model>(name, value, "a memfec.noise_model");
    else if (name == "update_every")
        o.update_every = whole_keyword(name, value);
    else if (name == "taps")
        o.taps = complex_list(value, name);
    else if (name == "delay")
        o.delay = whole_keyword(name, value);
    else if (name == "modulation")
        o.modulation = modulation_keyword(value);
    else if (name == "polarity")
        o.polarity = whole_keyword(name, value);
    else
        return false;
    return true;
}

inline bool
read_method_keyword(const std::string& name, const py::handle& value, receiver_options& o)
{
    if (name == "iterations") {
        o.iterations = whole_keyword(name, value);
        if (o.iterations == 0)
            throw py::value_error(
                "iterations must be at least 1; None picks the default");
    } else if (name == "source_method")
        o.source_method = choice_keyword<source_method>(
            name, value, { "bcjr", "forward", "jensen", "serial" });
    else if (name == "noise_method")
        o.noise_method = choice_keyword<noise_method>(name,
                                                      value,
                                                      { "bcjr",
                                                        "viterbi",
                                                        "one_step",
                                                        "mixture",
                                                        "maxlog",
                                                        "threshold",
                                                        "average",
                                                        "clip",
                                                        "blank",
                                                        "genie" });
    else if (name == "equalizer")
        o.equalizer = choice_keyword<equalizer>(name, value, equalizer_names());
    else if (name == "iterate_channel")
        o.iterate_channel = flag_keyword(name, value);
    else if (name == "schedule")
        o.schedule = choice_keyword<schedule>(name, value, { "layered", "flooding" });
    else if (name == "rule")
        o.rule = choice_keyword<rule>(name,
                                      value,
                                      { "fast",
                                        "sum_product",
                                        "min_sum",
                                        "offset_min_sum",
                                        "normalized_min_sum",
                                        "approximate_min_star" });
    else if (name == "precision")
        o.precision = choice_keyword<precision>(name, value, { "auto", "float" });
    else if (name == "min_sum_offset")
        o.min_sum_offset = keyword_value<float>(name, value, "a number");
    else if (name == "min_sum_scale")
        o.min_sum_scale = keyword_value<float>(name, value, "a number");
    else if (name == "clip_level")
        o.clip_level = keyword_value<float>(name, value, "a number");
    else if (name == "threads")
        o.threads = whole_keyword(name, value);
    else
        return false;
    return true;
}

inline void check_keyword_is_known(const std::string& name)
{
    py::list known;
    for (const std::string& keyword : receiver_keywords())
        known.append(keyword);
    if (known.contains(name))
        return;
    const py::list nearest =
        py::module_::import("difflib").attr("get_close_matches")(name, known, 1, 0.0);
    throw py::type_error("a receiver has no keyword '" + name + "'; the nearest is '" +
                         nearest[0].cast<std::string>() + "'");
}

//! A keyword that is None keeps its default.
inline receiver_options receiver_options_from(const py::dict& keywords)
{
    receiver_options options;
    for (const auto& [key, value] : keywords) {
        const auto name = key.cast<std::string>();
        check_keyword_is_known(name);
        if (!value.is_none() && !read_link_keyword(name, value, options) &&
            !read_method_keyword(name, value, options))
            read_window_keyword(name, value, options.window);
    }
    // An explicit delay overrides a taps file's, whichever keyword came first.
    if (keywords.contains("delay") && !keywords["delay"].is_none())
        options.delay = whole_keyword("delay", keywords["delay"]);
    return options;
}

} // namespace gr::memfec::bindings

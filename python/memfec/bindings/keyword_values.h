// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Reads single keyword arguments. Every error names the keyword.

#include <pybind11/pybind11.h>

#include <algorithm>
#include <string>
#include <vector>

namespace gr::memfec::bindings {

namespace py = pybind11;

template <class Value>
Value keyword_value(const std::string& name,
                    const py::handle& value,
                    const std::string& wanted)
{
    try {
        return value.cast<Value>();
    } catch (const py::cast_error&) {
        throw py::value_error(name + " must be " + wanted + ", not " +
                              std::string(py::repr(value)).substr(0, 80));
    }
}

inline int whole_keyword(const std::string& name, const py::handle& value)
{
    // GRC's sliders give whole numbers as floats.
    const bool whole_float =
        py::isinstance<py::float_>(value) && value.attr("is_integer")().cast<bool>();
    const auto number = py::reinterpret_borrow<py::object>(value);
    return keyword_value<int>(
        name, whole_float ? py::int_(number) : number, "a whole number");
}

inline bool flag_keyword(const std::string& name, const py::handle& value)
{
    return keyword_value<bool>(name, value, "True or False");
}

//! `choices` holds the words for the enumeration's values, in their order.
template <class Enumeration>
Enumeration choice_keyword(const std::string& name,
                           const py::handle& value,
                           const std::vector<std::string>& choices)
{
    std::string wanted;
    for (const std::string& choice : choices)
        wanted += (wanted.empty() ? "one of " : ", ") + choice;
    const auto word = keyword_value<std::string>(name, value, wanted);
    const auto found = std::find(choices.begin(), choices.end(), word);
    if (found == choices.end())
        throw py::value_error(name + " must be " + wanted + ", not '" + word + "'");
    return static_cast<Enumeration>(found - choices.begin());
}

} // namespace gr::memfec::bindings

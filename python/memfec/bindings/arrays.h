// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Turns what users pass into checked C arrays. Every error names the argument.

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>

#include <algorithm>
#include <climits>
#include <complex>
#include <cstdint>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

namespace gr::memfec::bindings {

namespace py = pybind11;

template <class Item>
using c_array = py::array_t<Item, py::array::c_style | py::array::forcecast>;

inline std::string shape_text(const py::array& array)
{
    return py::str(array.attr("shape"));
}

//! Any array-like whose NumPy kind is among `kinds`; `wanted` says so in words.
inline py::array array_of_kind(const py::handle& value,
                               const std::string& name,
                               const std::string& kinds,
                               const std::string& wanted)
{
    auto array = py::array::ensure(value);
    if (!array)
        throw py::value_error(name + " must be a rectangular array of " + wanted);
    if (array.size() > 0 && kinds.find(array.dtype().kind()) == std::string::npos)
        throw py::value_error(name + " must hold " + wanted + ", not " +
                              std::string(py::str(array.dtype())));
    return array;
}

//! Real or complex numbers as `Item`. Complex input is never cut down to real.
template <class Item>
c_array<Item> number_array(const py::handle& value, const std::string& name)
{
    if constexpr (std::is_arithmetic_v<Item>)
        return array_of_kind(value, name, "biuf", "real numbers");
    else
        return array_of_kind(value, name, "biufc", "numbers");
}

inline bool all_bits(const uint8_t* bytes, std::size_t count)
{
    uint64_t seen = 0, eight = 0;
    for (; count >= sizeof eight; count -= sizeof eight, bytes += sizeof eight) {
        std::memcpy(&eight, bytes, sizeof eight);
        seen |= eight;
    }
    while (count--)
        seen |= *bytes++;
    return (seen & 0xfefefefefefefefe) == 0;
}

//! Zeros and ones of any real type, one a byte.
inline c_array<uint8_t> bit_array(const py::handle& value, const std::string& name)
{
    const py::array array = array_of_kind(value, name, "biuf", "bits (0 or 1)");
    // Wider items are tested first, since a cast would wrap or round them.
    const bool fits =
        array.itemsize() == 1 ||
        array.attr("__eq__")(array.attr("astype")("bool")).attr("all")().cast<bool>();
    auto bits = fits ? c_array<uint8_t>(array) : c_array<uint8_t>();
    const bool valid = fits && all_bits(bits.data(), bits.size());
    if (!valid)
        throw py::value_error(name + " must hold only 0 and 1, one bit an item; "
                                     "numpy.unpackbits turns bytes into bits");
    return bits;
}

//! A flat list of whole numbers.
inline std::vector<int> index_list(const py::handle& value, const std::string& name)
{
    const c_array<double> array = array_of_kind(value, name, "iu", "whole numbers");
    if (array.ndim() != 1)
        throw py::value_error(name + " must be a flat list, not of shape " +
                              shape_text(array));
    const double* const first = array.data();
    const double* const last = first + array.size();
    if (std::any_of(first, last, [](double x) { return x < INT_MIN || x > INT_MAX; }))
        throw py::value_error(name + " holds a number that is far too large");
    return { first, last };
}

//! How many frames an array of shape [frames, width] or [width] holds.
struct frame_count {
    py::ssize_t frames;
    //! The array was one frame, without the first axis.
    bool lone;

    //! The shape of a result with `each` for every frame; no first axis if lone.
    std::vector<py::ssize_t> shape(std::vector<py::ssize_t> each = {}) const
    {
        if (!lone)
            each.insert(each.begin(), frames);
        return each;
    }
};

inline frame_count
count_frames(const py::array& array, int width, const std::string& name)
{
    if (array.ndim() < 1 || array.ndim() > 2 || array.shape(array.ndim() - 1) != width)
        throw py::value_error(name + " must have shape (frames, " +
                              std::to_string(width) + ") or (" + std::to_string(width) +
                              ",), not " + shape_text(array));
    return { array.ndim() == 2 ? array.shape(0) : 1, array.ndim() == 1 };
}

template <class Item>
c_array<Item> to_array(const std::vector<Item>& items)
{
    return c_array<Item>(static_cast<py::ssize_t>(items.size()), items.data());
}

} // namespace gr::memfec::bindings

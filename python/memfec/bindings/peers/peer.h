// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "../arrays.h"
#include "code/code_structure.h"

#include <gnuradio/memfec/code.h>

namespace gr::memfec::bindings {

/*!
 * Defines the Python class `decoder`, for a code that sends its matrix's columns in
 * order. A Peer has:
 * - Peer(code, alist_path, iterations);
 * - columns(), the columns whose decisions it returns;
 * - decode(llrs, bits), which decodes one frame and returns its iterations.
 */
template <class Peer>
void bind_peer(py::module_& m)
{
    using namespace py::literals;
    struct decoder {
        int n;
        Peer peer;
    };
    py::module_::import("gnuradio.memfec._code");
    py::class_<decoder>(m, "decoder")
        .def(py::init([](const code& code, const std::string& alist, int iterations) {
                 return new decoder{ code.n(), { code, alist, iterations } };
             }),
             "code"_a,
             "alist"_a,
             "iterations"_a)
        .def_property_readonly(
            "positions",
            [](decoder& self) { return to_array(self.peer.columns()); },
            "Which of the bits sent decode() returns.")
        .def(
            "decode",
            [](decoder& self, const c_array<float>& llrs) {
                const int n = self.n;
                const py::ssize_t frames = count_frames(llrs, n, "llrs").frames;
                const py::ssize_t k = self.peer.columns().size();
                c_array<uint8_t> bits({ frames, k });
                c_array<int32_t> iterations(frames);
                for (py::ssize_t frame = 0; frame < frames; ++frame)
                    iterations.mutable_data()[frame] = self.peer.decode(
                        llrs.data() + frame * n, bits.mutable_data() + frame * k);
                return py::make_tuple(bits, iterations);
            },
            "llrs"_a,
            "Returns the bits and the iterations of each frame.");
}

} // namespace gr::memfec::bindings

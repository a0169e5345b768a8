// SPDX-License-Identifier: GPL-3.0-or-later
#include "arrays.h"

#include "code/code_structure.h"

#include <gnuradio/memfec/code.h>

using namespace gr::memfec;
using namespace gr::memfec::bindings;

namespace {

c_array<uint8_t> encode_array(const code& self, const py::object& value)
{
    const auto bits = bit_array(value, "bits");
    const auto count = count_frames(bits, self.k(), "bits");
    c_array<uint8_t> sent(count.shape({ self.n() }));
    uint8_t* const output = sent.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        self.encode(bits.data(), count.frames, output);
    }
    return sent;
}

code interleave(const code& self, const py::object& seed, const py::object& permutation)
{
    if (!permutation.is_none()) {
        if (!seed.is_none())
            throw py::value_error("give either seed or permutation, not both");
        return self.interleaved(index_list(permutation, "permutation"));
    }
    py::detail::make_caster<uint64_t> number;
    if (!seed.is_none() && !number.load(seed, false))
        throw py::value_error("seed must be a whole number from 0 to 2**64 - 1");
    return seed.is_none() ? self.interleaved() : self.interleaved(uint64_t(number));
}

code scramble(const code& self, const py::object& sequence, const py::object& where)
{
    const bool named = py::isinstance<py::str>(sequence);
    const bool usually_before = named && sequence.cast<std::string>() == "dvbs2";
    const std::string side = where.is_none() ? (usually_before ? "before" : "after")
                                             : std::string(py::str(where));
    if (side != "before" && side != "after")
        throw py::value_error("where must be 'before' or 'after' the encoder");
    const auto place =
        side == "before" ? scrambling::before_encoder : scrambling::after_encoder;
    if (named)
        return self.scrambled(sequence.cast<std::string>(), place);
    const auto bits = bit_array(sequence, "sequence");
    if (bits.ndim() != 1)
        throw py::value_error(
            "sequence must be a flat list of bits, or a standard's name");
    return self.scrambled(std::vector<uint8_t>(bits.data(), bits.data() + bits.size()),
                          place);
}

code load(const std::string& name,
          const py::object& positions,
          int lifting_size,
          int length)
{
    code_options options{ {}, lifting_size, length };
    if (!positions.is_none())
        options.information_positions = index_list(positions, "information_positions");
    const py::gil_scoped_release unlocked;
    return load_code(name, options);
}

} // namespace

PYBIND11_MODULE(_code, m)
{
    py::class_<code>(
        m, "code", "A block code as it goes on the air. Immutable; see load_code.")
        .def_property_readonly("n", &code::n, "Bits sent in a frame.")
        .def_property_readonly("k", &code::k, "Information bits in a frame.")
        .def_property_readonly(
            "information_positions",
            [](const code& self) { return to_array(self.information_positions()); },
            "Where each information bit stands among the bits sent; -1 if punctured.")
        .def("encode",
             &encode_array,
             py::arg("bits"),
             "Encodes bits [frames, k] into uint8 [frames, n] in transmit order, or one "
             "frame [k] into [n].")
        .def("interleaved",
             &interleave,
             py::arg("seed") = py::none(),
             py::arg("permutation") = py::none(),
             "The same code, sent in another order: a pseudo-random one that seed fixes "
             "(default 1), or with this code's bit permutation[i] as the i-th.")
        .def(
            "punctured",
            [](const code& self, const py::object& positions) {
                return self.punctured(index_list(positions, "positions"));
            },
            py::arg("positions"),
            "The same code, without the bits sent at these positions.")
        .def(
            "shortened",
            [](const code& self, const py::object& bits) {
                return self.shortened(index_list(bits, "information_bits"));
            },
            py::arg("information_bits"),
            "The same code, with the listed information bits fixed at zero and not sent.")
        .def("scrambled",
             &scramble,
             py::arg("sequence"),
             py::arg("where") = py::none(),
             "The same code, with a sequence added modulo 2 from the start of each "
             "frame.\n\nsequence is 'ccsds', 'ccsds-17', 'dvbs2', or bits, which repeat "
             "if "
             "they are too few. where is 'before' or 'after' the encoder; by default "
             "before for 'dvbs2', and otherwise after.")
        .def("__repr__", [](const code& self) {
            const std::string& name = self.structure().name;
            const auto fsdecode = py::module_::import("os").attr("fsdecode");
            return py::str("<memfec.code n={} k={}{}>")
                .format(self.n(),
                        self.k(),
                        name.empty()
                            ? py::str()
                            : py::str(" from {!r}").format(fsdecode(py::bytes(name))));
        });
    m.def("load", &load);
}

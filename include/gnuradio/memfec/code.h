// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::memfec {

struct code_structure;

//! A block code as it goes on the air. Immutable, and cheap to copy.
class MEMFEC_API code
{
public:
    explicit code(std::shared_ptr<const code_structure> structure);

    //! Bits sent in a frame.
    int n() const;
    //! Information bits in a frame.
    int k() const;
    //! Where each information bit stands among the bits sent; -1 if it is punctured.
    std::vector<int> information_positions() const;

    //! Encodes [frames][k] bits, one a byte, into [frames][n] in transmit order.
    void encode(const uint8_t* bits, std::size_t frames, uint8_t* sent) const;

    //! The same code, sent in a pseudo-random order that the seed fixes.
    code interleaved(uint64_t seed = 1) const;

    //! The library's own view; not part of the stable interface.
    const code_structure& structure() const { return *d_structure; }

private:
    std::shared_ptr<const code_structure> d_structure;
};

//! Loads a built-in code by name (family-n-k), or a code file.
MEMFEC_API code load_code(const std::string& name_or_path);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/code.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::memfec {

struct check_polynomials;

//! How a frame of a convolutional code ends.
enum class tail {
    zero, //!< Zeros are encoded, and only their parity bits are sent.
    exact //!< Bits that return the encoder to its zero state are sent.
};

/*!
 * A periodically time-varying LDPC convolutional code of rate (c-1)/c.
 *
 * Each block of c bits is c-1 information bits, then one parity bit. Immutable, and
 * cheap to copy.
 */
class MEMFEC_API convolutional_code
{
public:
    explicit convolutional_code(std::shared_ptr<const check_polynomials> polynomials);

    //! Bits in a block: c.
    int block_bits() const;
    //! Blocks after which the checks repeat.
    int period() const;
    //! The longest delay, in blocks.
    int memory() const;
    double rate() const;
    //! The delays of each polynomial, longest first: [phase][bit of the block].
    std::vector<std::vector<std::vector<int>>> delays() const;

    //! Encodes the start of a stream: [blocks][c-1] bits, one a byte, into [blocks][c].
    void encode(const uint8_t* bits, std::size_t blocks, uint8_t* sent) const;

    //! The block code whose frames are k information bits and a tail.
    code terminated(int k, memfec::tail tail) const;

    //! The library's own view; not part of the stable interface.
    const check_polynomials& polynomials() const { return *d_polynomials; }

private:
    std::shared_ptr<const check_polynomials> d_polynomials;
};

//! Loads a built-in convolutional code by name, or a file of polynomial delays.
MEMFEC_API convolutional_code load_convolutional_code(const std::string& name_or_path);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/bit_output.h"

#include <gnuradio/block.h>

namespace gr::memfec {

//! A decoder's bits and their LLRs, waiting for room on its first and second output.
class decoded_output
{
public:
    explicit decoded_output(bool packed) : d_bits(packed) {}

    struct space {
        uint8_t* bits;
        //! Null unless asked for.
        float* llrs;
    };

    //! Room for `count` more bits, valid until the next call.
    space append(std::size_t count, bool with_llrs)
    {
        d_llrs.erase(d_llrs.begin(), d_llrs.begin() + std::exchange(d_next_llr, 0));
        const std::size_t earlier = d_llrs.size();
        d_llrs.resize(with_llrs ? earlier + count : 0);
        return { d_bits.append(count), with_llrs ? d_llrs.data() + earlier : nullptr };
    }
    //! Takes back the last bits appended.
    void retract(std::size_t count)
    {
        d_bits.retract(count);
        d_llrs.resize(d_llrs.empty() ? 0 : d_llrs.size() - count);
    }
    void pad() { d_bits.pad(); }
    void clear()
    {
        d_bits.clear();
        d_llrs.clear();
        d_next_llr = 0;
    }

    int bits_per_item() const { return d_bits.bits_per_item(); }
    bool empty() const { return d_bits.items() == 0 && d_next_llr == d_llrs.size(); }

    //! Writes and produces at most `room` items on each output.
    void write(gr::block& block, std::size_t room, const gr_vector_void_star& outputs)
    {
        if (outputs.size() > 1) {
            const std::size_t count = std::min(room, d_llrs.size() - d_next_llr);
            std::copy_n(
                d_llrs.data() + d_next_llr, count, static_cast<float*>(outputs[1]));
            d_next_llr += count;
            block.produce(1, count);
            // Bytes keep pace with their LLRs, or a block that reads both could stall.
            if (d_next_llr < d_llrs.size())
                room =
                    block.nitems_written(1) / bits_per_item() - block.nitems_written(0);
        }
        block.produce(0, d_bits.write(static_cast<uint8_t*>(outputs[0]), room));
    }

private:
    bit_output d_bits;
    std::vector<float> d_llrs;
    std::size_t d_next_llr = 0;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/memfec/ldpc_cc_encoder.h>

#include "blocks/bit_output.h"
#include "blocks/scheduling.h"
#include "code/convolutional/convolutional_encoder.h"

#include <gnuradio/io_signature.h>

namespace gr::memfec {
namespace {

class endless_encoder : public ldpc_cc_encoder
{
public:
    endless_encoder(const convolutional_code& code,
                    bool packed_input,
                    bool packed_output,
                    bool pad)
        : gr::block("ldpc_cc_encoder",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, 1)),
          d_code(code), d_width(code.block_bits() - 1), d_packed_input(packed_input),
          d_pad(pad), d_encoder(code.polynomials()), d_output(packed_output)
    {
        // A graph that compares the decoded bits with this input holds it back until
        // they arrive, so the buffer must cover the decoder's latency.
        request_input_buffer(
            *this, std::max<std::size_t>(1 << 18, 32 * code.memory() * d_width));
    }

    bool start() override
    {
        d_encoder = convolutional_encoder(d_code.polynomials());
        d_input.clear();
        d_output.clear();
        d_finished = false;
        return true;
    }

    void forecast(int, gr_vector_int& required) override
    {
        if (!d_finished && d_output.items() == 0 && final_items(*this) == 0U)
            finish();
        required[0] = d_output.items() == 0;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        if (d_output.items() == 0) {
            const std::size_t count = std::min(available[0], 1 << 15);
            const auto* const in = static_cast<const uint8_t*>(inputs[0]);
            if (!read_bits(in, count, d_packed_input, d_input) &&
                !std::exchange(d_warned, true))
                d_logger->warn(
                    "only the lowest bit of each input byte is sent, and some have "
                    "more; packed=True takes whole bytes");
            move_tags(count);
            consume_each(count);
            encode_whole_blocks();
        }
        return d_output.write(static_cast<uint8_t*>(outputs[0]), room);
    }

private:
    void encode_whole_blocks()
    {
        const std::size_t blocks = d_input.size() / d_width;
        d_encoder.encode(d_input.data(), blocks, d_output.append(blocks * (d_width + 1)));
        d_input.erase(d_input.begin(), d_input.begin() + blocks * d_width);
    }

    void move_tags(std::size_t count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        for (tag_t& tag : tags) {
            const uint64_t bit = tag.offset * (d_packed_input ? 8 : 1);
            tag.offset = (bit + bit / d_width) / d_output.bits_per_item();
            add_item_tag(0, tag);
        }
    }

    void finish()
    {
        d_finished = true;
        if (d_pad && nitems_read(0) > 0) {
            d_input.resize((!d_input.empty() + 4 * d_code.memory()) * d_width);
            encode_whole_blocks();
        } else if (!d_input.empty()) {
            d_logger->warn(
                "the stream's last {:d} bits do not fill a block, and are left "
                "out; pad=True sends them",
                d_input.size());
        }
        d_output.pad();
    }

    const convolutional_code d_code;
    //! Information bits in a block.
    const std::size_t d_width;
    const bool d_packed_input;
    const bool d_pad;
    convolutional_encoder d_encoder;
    std::vector<uint8_t> d_input;
    bit_output d_output;
    bool d_finished = false;
    bool d_warned = false;
};

} // namespace

ldpc_cc_encoder::sptr ldpc_cc_encoder::make(const convolutional_code& code,
                                            bool packed_input,
                                            bool packed_output,
                                            bool pad)
{
    return gnuradio::make_block_sptr<endless_encoder>(
        code, packed_input, packed_output, pad);
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/memfec/fec_api.h>

#include "blocks/receiver_input.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

// generic_work's input became const in GNU Radio 3.10.11.
template <class Coder, class Input>
Input input_of(void (Coder::*)(Input, void*));
template <class Coder>
using work_input = decltype(input_of(&Coder::generic_work));

//! Rounded up, because the wrappers multiply a length by it and truncate.
double ratio_of(int numerator, int denominator)
{
    const double ratio = double(numerator) / denominator;
    const bool rounded_down = std::fma(ratio, denominator, -numerator) < 0;
    return rounded_down ? std::nextafter(ratio, HUGE_VAL) : ratio;
}

/*!
 * The wrappers announce each packet's information bits, and at first their MTU.
 *
 * Padding a partial frame would overrun the buffers that they size from the rate, and
 * refusing it would end their thread, so it is left out with a warning.
 */
template <class Coder>
class frame_coder : public Coder
{
public:
    bool set_frame_size(unsigned int bits) override
    {
        d_frames = bits / d_code.k();
        d_extra_bits = bits % d_code.k();
        return true;
    }

protected:
    frame_coder(const char* name, const code& code) : Coder(name), d_code(code) {}

    void warn_of_partial_frame()
    {
        if (d_extra_bits == 0)
            return;
        ++d_partial_frames;
        if ((d_partial_frames & (d_partial_frames - 1)) == 0)
            this->d_logger->warn(
                "a packet is not whole frames of {:d} information bits, and its end is "
                "left out ({:d} so far); memfec's PDU and tagged blocks take any length",
                d_code.k(),
                d_partial_frames);
    }

    const code d_code;
    int d_frames = 1;

private:
    int d_extra_bits = 0;
    uint64_t d_partial_frames = 0;
};

class fec_encoder_impl : public frame_coder<fec::generic_encoder>
{
public:
    explicit fec_encoder_impl(const code& code) : frame_coder("memfec_encoder", code) {}

    double rate() override { return ratio_of(d_code.n(), d_code.k()); }
    int get_input_size() override { return d_frames * d_code.k(); }
    int get_output_size() override { return d_frames * d_code.n(); }

    void generic_work(work_input<fec::generic_encoder> in, void* out) override
    {
        warn_of_partial_frame();
        const auto* const bytes = static_cast<const uint8_t*>(in);
        d_bits.resize(get_input_size());
        std::transform(bytes, bytes + d_bits.size(), d_bits.begin(), [](uint8_t byte) {
            return byte & 1;
        });
        d_code.encode(d_bits.data(), d_frames, static_cast<uint8_t*>(out));
    }

private:
    std::vector<uint8_t> d_bits;
};

class fec_decoder_impl : public frame_coder<fec::generic_decoder>
{
public:
    fec_decoder_impl(const code& code, const receiver_options& options)
        : frame_coder("memfec_decoder", code),
          d_input(describes_samples(options) ? decoder_input::real_samples
                                             : decoder_input::llrs),
          d_receiver(receiver_for(code, options, d_input))
    {
        if (options.noise_method == noise_method::genie)
            throw std::invalid_argument(genie_needs_stream);
    }

    double rate() override { return ratio_of(d_code.k(), d_code.n()); }
    int get_input_size() override { return d_frames * d_code.n(); }
    int get_output_size() override { return d_frames * d_code.k(); }
    float get_iterations() override
    {
        return d_iterations.empty()
                   ? 0
                   : *std::max_element(d_iterations.begin(), d_iterations.end());
    }

    void generic_work(work_input<fec::generic_decoder> in, void* out) override
    {
        warn_of_partial_frame();
        d_iterations.resize(d_frames);
        decode_output output;
        output.bits = static_cast<uint8_t*>(out);
        output.iterations = d_iterations.data();
        decode_items(d_receiver, d_input, in, d_frames, output);
    }

private:
    const decoder_input d_input;
    receiver d_receiver;
    std::vector<int32_t> d_iterations;
};

} // namespace

fec::generic_encoder::sptr fec_encoder(const code& code)
{
    return std::make_shared<fec_encoder_impl>(code);
}

fec::generic_decoder::sptr fec_decoder(const code& code, const receiver_options& options)
{
    return std::make_shared<fec_decoder_impl>(code, options);
}

} // namespace gr::memfec

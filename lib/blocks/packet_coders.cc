// SPDX-License-Identifier: GPL-3.0-or-later
// Packets into frames and back, over either transport.
#include "blocks/decoder_base.h"
#include "blocks/frame_encoder.h"
#include "blocks/packet_transport.h"
#include "blocks/snr_estimate.h"
#include "model/echo_filter.h"

#include <gnuradio/io_signature.h>

namespace gr::memfec {
namespace {

io_signature::sptr streams(int count, std::size_t item_size)
{
    return io_signature::make(count, count, count * item_size);
}

template <class Interface, class Transport>
class packet_encoder : public Interface, public Transport
{
public:
    template <class... LengthTag>
    packet_encoder(const char* name,
                   const code& code,
                   const encoder_format& format,
                   packet_padding padding,
                   const LengthTag&... length_tag)
        : gr::block(
              name, streams(sizeof...(LengthTag), 1), streams(sizeof...(LengthTag), 1)),
          Transport(1, length_tag...), d_encoder(code, format),
          d_packed_output(format.packed_output), d_padding(padding)
    {
        if (d_packed_output && d_encoder.frame_bits() % 8 != 0)
            throw std::invalid_argument("frames of " +
                                        std::to_string(d_encoder.frame_bits()) +
                                        " bits do not fill whole bytes; set "
                                        "packed_output=False");
    }

private:
    std::size_t batch_bytes() const override { return 1 << 16; }

    void transform(std::vector<packet>& packets) override
    {
        for (packet& next : packets) {
            const std::string fault = encode(next.data);
            next.dropped = !fault.empty();
            if (next.dropped)
                this->report_malformed(fault);
        }
    }

    //! Returns why not, if the packet cannot be sent.
    std::string encode(std::vector<uint8_t>& data)
    {
        const std::size_t k = d_encoder.k();
        d_bits.clear();
        if (!d_encoder.read(data.data(), data.size(), d_bits))
            return "it has bytes above 1; packed=True takes whole bytes";
        if (d_padding == packet_padding::end_marker)
            d_bits.push_back(1);
        else if (d_bits.empty() || d_bits.size() % k != 0)
            return "its " + std::to_string(d_bits.size()) +
                   " bits are not whole frames of " + std::to_string(k);
        const std::size_t frames = (d_bits.size() + k - 1) / k;
        if (frames * d_encoder.frame_bits() > packet_block::most_items)
            return "it would encode to more than " +
                   std::to_string(packet_block::most_items) + " bits";
        d_bits.resize(frames * k);
        data.resize(frames * d_encoder.frame_bits());
        d_encoder.encode(d_bits.data(), frames, data.data());
        if (d_packed_output) {
            pack_bits(data.data(), data.size() / 8, data.data());
            data.resize(data.size() / 8);
        }
        return {};
    }

    const frame_encoder d_encoder;
    const bool d_packed_output;
    const packet_padding d_padding;
    std::vector<uint8_t> d_bits;
};

//! Decodes the frames of many packets in one call, so that short packets fill the lanes.
class packet_decoder : public decoder_base
{
protected:
    packet_decoder(const code& code,
                   const receiver_options& options,
                   decoder_input input,
                   const packet_options& packets)
        : decoder_base(code, options, input), d_packets(packets),
          d_frame_bytes(d_frame_items * item_size(input))
    {
        if (options.noise_method == noise_method::genie)
            throw std::invalid_argument(genie_needs_stream);
        if (packets.packed && packets.padding == packet_padding::none &&
            code.k() % 8 != 0)
            throw std::invalid_argument(
                "frames of " + std::to_string(code.k()) +
                " bits do not fill whole bytes; use the end marker, "
                "or packed=False");
    }

    std::size_t frame_bytes() const { return d_frame_bytes; }

    //! Every packet that is not dropped must be whole frames.
    void decode_packets(std::vector<packet>& packets)
    {
        d_items.clear();
        for (const packet& next : packets)
            if (!next.dropped)
                d_items.insert(d_items.end(), next.data.begin(), next.data.end());
        const std::size_t frames = d_items.size() / d_frame_bytes;
        if (frames == 0)
            return;
        d_bits.resize(frames * d_code.k());
        d_codewords.resize(frames * d_code.n());
        d_ok.resize(frames);
        d_iterations.resize(frames);
        decode_output output;
        output.bits = d_bits.data();
        output.codeword = d_codewords.data();
        output.ok = d_ok.data();
        output.iterations = d_iterations.data();
        decode(d_items.data(), frames, output);

        const link_models link = models();
        const modulation mapping =
            d_input == decoder_input::llrs ? modulation::bpsk() : options().modulation;
        std::size_t first = 0;
        for (packet& next : packets) {
            if (next.dropped)
                continue;
            const std::size_t count = next.data.size() / d_frame_bytes;
            fill(next, first, count, snr_of(first, count, link, mapping));
            first += count;
        }
    }

private:
    void fill(packet& done, std::size_t first, std::size_t frames, double snr) const
    {
        const uint8_t* const bits = &d_bits[first * d_code.k()];
        const uint8_t* const passed = &d_ok[first];
        const int32_t* const iterations = &d_iterations[first];
        bool ok = std::find(passed, passed + frames, 0) == passed + frames;
        std::size_t length = frames * d_code.k();
        if (d_packets.padding == packet_padding::end_marker) {
            const std::size_t last_frame = length - d_code.k();
            do
                --length;
            while (length > last_frame && bits[length] == 0);
            // Silence decodes to zeros, which pass every check but hold no marker.
            ok = ok && bits[length] != 0;
        }
        if (d_packets.packed) {
            ok = ok && length % 8 == 0;
            done.data.resize(length / 8);
            pack_bits(bits, length / 8, done.data.data());
        } else {
            done.data.assign(bits, bits + length);
        }
        done.dropped = d_packets.drop_failed && !ok;
        done.notes = { { d_ok_key, pmt::from_bool(ok) },
                       { d_iterations_key,
                         pmt::from_long(
                             *std::max_element(iterations, iterations + frames)) },
                       { d_snr_key, pmt::from_double(snr) } };
    }

    double snr_of(std::size_t first,
                  std::size_t frames,
                  const link_models& link,
                  const modulation& mapping)
    {
        const std::size_t count = frames * d_frame_items;
        const std::size_t delay = link.delay;
        d_expected.assign(count + delay, 0);
        mapping.modulate(
            &d_codewords[first * d_code.n()], frames, d_code.n(), d_expected.data());
        if (link.taps && link.taps->size() > 1)
            echo_filter<gr_complex>(*link.taps)
                .apply(d_expected.data(), d_expected.size(), d_expected.data());
        const void* const items = &d_items[first * d_frame_bytes];
        const gr_complex* const expected = d_expected.data() + delay;
        return d_input == decoder_input::complex_samples
                   ? estimate_snr(static_cast<const gr_complex*>(items), expected, count)
                   : estimate_snr(static_cast<const float*>(items), expected, count);
    }

    const packet_options d_packets;
    const std::size_t d_frame_bytes;
    const pmt::pmt_t d_snr_key = pmt::intern("snr");

    std::vector<uint8_t> d_items;
    std::vector<uint8_t> d_bits;
    std::vector<uint8_t> d_codewords;
    std::vector<uint8_t> d_ok;
    std::vector<int32_t> d_iterations;
    std::vector<gr_complex> d_expected;
};

template <class Interface, class Transport>
class transported_decoder : public Interface, public Transport, public packet_decoder
{
public:
    template <class... LengthTag>
    transported_decoder(const char* name,
                        const code& code,
                        decoder_input input,
                        const receiver_options& options,
                        const packet_options& packets,
                        const LengthTag&... length_tag)
        : gr::block(name,
                    streams(sizeof...(LengthTag), item_size(input)),
                    streams(sizeof...(LengthTag), 1)),
          Transport(item_size(input), length_tag...),
          packet_decoder(code, options, input, packets)
    {
    }

private:
    std::size_t batch_bytes() const override { return batch() * frame_bytes(); }

    void transform(std::vector<packet>& packets) override
    {
        for (packet& next : packets) {
            next.dropped = next.data.empty() || next.data.size() % frame_bytes() != 0;
            if (next.dropped)
                this->report_malformed(
                    "its " + std::to_string(next.data.size() / item_size(d_input)) +
                    " items are not whole frames of " + std::to_string(d_frame_items));
        }
        decode_packets(packets);
    }
};

} // namespace

ldpc_pdu_encoder::sptr ldpc_pdu_encoder::make(const code& code,
                                              const encoder_format& format,
                                              packet_padding padding)
{
    return gnuradio::make_block_sptr<packet_encoder<ldpc_pdu_encoder, pdu_transport>>(
        "ldpc_pdu_encoder", code, format, padding);
}

ldpc_pdu_decoder::sptr ldpc_pdu_decoder::make(const code& code,
                                              decoder_input input,
                                              const receiver_options& options,
                                              const packet_options& packets)
{
    return gnuradio::make_block_sptr<
        transported_decoder<ldpc_pdu_decoder, pdu_transport>>(
        "ldpc_pdu_decoder", code, input, options, packets);
}

ldpc_tagged_encoder::sptr ldpc_tagged_encoder::make(const code& code,
                                                    const std::string& length_tag,
                                                    const encoder_format& format,
                                                    packet_padding padding)
{
    return gnuradio::make_block_sptr<
        packet_encoder<ldpc_tagged_encoder, tagged_transport>>(
        "ldpc_tagged_encoder", code, format, padding, length_tag);
}

ldpc_tagged_decoder::sptr ldpc_tagged_decoder::make(const code& code,
                                                    const std::string& length_tag,
                                                    decoder_input input,
                                                    const receiver_options& options,
                                                    const packet_options& packets)
{
    return gnuradio::make_block_sptr<
        transported_decoder<ldpc_tagged_decoder, tagged_transport>>(
        "ldpc_tagged_decoder", code, input, options, packets, length_tag);
}

} // namespace gr::memfec

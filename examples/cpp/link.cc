// SPDX-License-Identifier: GPL-3.0-or-later
// Sends frames through echoes and impulse noise in a flowgraph, and decodes the samples
// twice: with a block, and with the plain receiver class.
#include <gnuradio/memfec/isi_channel.h>
#include <gnuradio/memfec/mca_channel.h>
#include <gnuradio/memfec/receiver.h>
#include <gnuradio/memfec/turbo_ldpc_decoder.h>

#include <gnuradio/blocks/vector_sink.h>
#include <gnuradio/blocks/vector_source.h>
#include <gnuradio/top_block.h>

#include <iostream>
#include <random>

int main()
{
    namespace memfec = gr::memfec;
    constexpr std::size_t frames = 50;
    const memfec::code code = memfec::load_code("wifi-1944-972").interleaved(1);

    std::mt19937 random(1);
    std::vector<uint8_t> bits(frames * code.k());
    for (uint8_t& bit : bits)
        bit = random() & 1;
    std::vector<uint8_t> sent(frames * code.n());
    code.encode(bits.data(), frames, sent.data());
    std::vector<float> symbols;
    for (const uint8_t bit : sent)
        symbols.push_back(bit ? 1.0F : -1.0F);

    memfec::receiver_options link;
    link.noise = memfec::noise_model::class_a(0.6, 0.1, 0.01, 10);
    link.taps = { 1.0F, 0.5F };

    const auto graph = gr::make_top_block("link");
    const auto echoes = memfec::isi_channel::make({ 1.0F, 0.5F });
    const auto noise = memfec::mca_channel::make(*link.noise);
    const auto decoder = memfec::turbo_ldpc_decoder::make(code, link);
    const auto samples = gr::blocks::vector_sink_f::make();
    const auto from_block = gr::blocks::vector_sink_b::make();
    graph->connect(gr::blocks::vector_source_f::make(symbols), 0, echoes, 0);
    graph->connect(echoes, 0, noise, 0);
    graph->connect(noise, 0, samples, 0);
    graph->connect(noise, 0, decoder, 0);
    graph->connect(decoder, 0, from_block, 0);
    graph->run();

    std::vector<uint8_t> from_class(bits.size());
    memfec::decode_output output;
    output.bits = from_class.data();
    memfec::receiver(code, link).decode(samples->data().data(), frames, output);

    const bool intact = from_block->data() == bits && from_class == bits;
    std::cout << decoder->frames() << " frames, " << (intact ? "intact" : "damaged")
              << '\n';
    return intact ? 0 : 1;
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs. MEMFEC_ENDURANCE=1 gives a million packets and a thousand starts."""
import os

import numpy as np
import pmt
from flowgraphs import SHORT, noisy_llrs, pdu, random_bits, source, wait_until
from gnuradio import blocks, digital, gr, memfec
from gnuradio import pdu as gr_pdu

SHARE = 1 if os.environ.get("MEMFEC_ENDURANCE") else 0.1


def resident_mib():
    with open("/proc/self/statm") as stream:
        return int(stream.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def test_a_flood_of_packets_arrives_in_order_in_flat_memory():
    code, count = memfec.load_code("ccsds-tc-128-64"), 5000
    bits = random_bits(code, count)
    good = np.arange(count) % 100 != 50
    malformed = [pdu(np.ones(127, np.float32)), pdu(np.ones(128, np.uint8)), pmt.PMT_T]
    messages = [pdu(llrs, number=i) if good[i] else malformed[i % 3]
                for i, llrs in enumerate(noisy_llrs(code, bits, sigma=0.35))]
    expected = np.packbits(bits[good]).tolist()

    graph = gr.top_block()
    decoder = memfec.ldpc_pdu_decoder(code, packed=True, whole_frames=True)
    to_stream, sink = gr_pdu.pdu_to_tagged_stream(gr.types.byte_t), blocks.vector_sink_b()
    graph.msg_connect(decoder, "out", to_stream, "pdus")
    graph.connect(to_stream, sink)
    graph.start()
    taker, port = decoder.to_basic_block(), pmt.intern("in")
    memory, rounds = [], int(SHARE * 10**6 / count)
    try:
        for _ in range(rounds):
            for message in messages:
                taker._post(port, message)
            wait_until(lambda: len(sink.data()) == len(expected))
            assert sink.data() == expected
            sink.reset()
            memory.append(resident_mib())
    finally:
        graph.stop()
        graph.wait()
    assert decoder.malformed_packets() == rounds * count // 100
    print(f"MiB after the 5th, middle and last round: {memory[4]:.1f}, "
          f"{memory[rounds // 2]:.1f}, {memory[-1]:.1f}")
    assert memory[-1] - memory[rounds // 2] < 4


def test_starting_and_stopping_leaks_no_memory_threads_or_files():
    noise = memfec.noise_model.gaussian(0.6)

    def cycle(number):
        graph = gr.top_block()
        decoder = memfec.turbo_ldpc_decoder(SHORT, noise=noise, taps=[1, 0.5], threads=2)
        graph.connect(source(random_bits(SHORT, 1), repeat=True), memfec.ldpc_encoder(SHORT),
                      digital.chunks_to_symbols_bf([-1.0, 1.0]), memfec.isi_channel([1, 0.5]),
                      memfec.mca_channel(noise), decoder, blocks.null_sink(1))
        for _ in range(2):
            before = decoder.frames()
            graph.start()
            if number % 2:
                wait_until(lambda: decoder.frames() > before)
            graph.stop()
            graph.wait()

    def resources():
        return len(os.listdir("/proc/self/task")), len(os.listdir("/proc/self/fd"))

    for number in range(20):
        cycle(number)
    held, memory = resources(), resident_mib()
    for number in range(int(SHARE * 500)):
        cycle(number)
    print(f"MiB before and after: {memory:.1f}, {resident_mib():.1f}")
    wait_until(lambda: all(now <= then for now, then in zip(resources(), held)), seconds=5)
    assert resident_mib() - memory < 30

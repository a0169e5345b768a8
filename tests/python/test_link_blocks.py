# SPDX-License-Identifier: GPL-3.0-or-later
"""The source, the encoder and the channels."""
import numpy as np
import pytest
from flowgraphs import CODE, SHORT, Sink, finish, random_bits, run, source, tag
from gnuradio import blocks, gr, memfec

STICKY = memfec.source_model.markov(stay=0.9)
IMPULSES = memfec.noise_model.class_a(sigma=0.5, impulsive_index=0.1, gamma=0.01, burst_length=10)


def first_items(block, count, most_items=10**7):
    graph = gr.top_block()
    head = blocks.head(1, count)
    graph.connect(block, head)
    sink = Sink(graph, head)
    finish(graph, most_items)
    return sink.items


def test_source_repeats_bits_as_often_as_its_model_says():
    bits = first_items(memfec.markov_source(STICKY, seed=3), 200_000)
    assert np.mean(bits[1:] == bits[:-1]) == pytest.approx(0.9, abs=0.004)


def test_source_gives_the_same_bits_packed_or_in_small_pieces():
    bits = first_items(memfec.markov_source(STICKY), 8000)
    assert np.array_equal(first_items(memfec.markov_source(STICKY), 8000, most_items=13), bits)
    packed = first_items(memfec.markov_source(STICKY, packed=True), 1000)
    assert np.array_equal(np.unpackbits(packed), bits)
    assert not np.array_equal(first_items(memfec.markov_source(STICKY, seed=2), 8000), bits)


@pytest.mark.parametrize("frames, most_items", [(1, 10**7), (3, 7), (300, 10**7)])
def test_encoder_sends_what_the_code_encodes(frames, most_items):
    bits = random_bits(CODE, frames)
    sent = run(bits, memfec.ldpc_encoder(CODE), most_items=most_items).items
    assert np.array_equal(sent, CODE.encode(bits).ravel())


def test_packed_encoder_takes_frames_that_split_bytes():
    code = SHORT.punctured([646])
    bits = random_bits(code, 6)
    expected = code.encode(bits).ravel()
    assert np.array_equal(
        run(np.packbits(bits), memfec.ldpc_encoder(code, packed=True)).items, np.packbits(expected)
    )
    unpacked = memfec.ldpc_encoder(code, packed=True, packed_output=False)
    assert np.array_equal(run(np.packbits(bits), unpacked).items, expected)


def test_encoder_pads_each_frame_to_whole_symbols():
    bits = random_bits(CODE, 3)
    sent = run(bits, memfec.ldpc_encoder(CODE, bits_per_symbol=3)).items
    assert np.array_equal(sent.reshape(3, -1), np.pad(CODE.encode(bits), ((0, 0), (0, 1))))


def test_encoder_logs_a_partial_frame_or_pads_it(capfd):
    bits = random_bits(SHORT, 2)
    bits[1, 100:] = 0
    cut = bits.ravel()[: SHORT.k + 100]
    assert run(cut, memfec.ldpc_encoder(SHORT)).items.size == SHORT.n
    assert "100 bits into a frame" in "".join(capfd.readouterr())
    padded = run(cut, memfec.ldpc_encoder(SHORT, pad=True)).items
    assert np.array_equal(padded, SHORT.encode(bits).ravel())


def test_encoder_warns_of_bytes_where_it_expects_bits(capfd):
    run(np.full(SHORT.k, 0x41, np.uint8), memfec.ldpc_encoder(SHORT))
    assert "packed=True" in "".join(capfd.readouterr())


@pytest.mark.parametrize("delay", [0, 2])
@pytest.mark.parametrize("block, taps", [(memfec.isi_channel, [0.3, 0.5, 1.0]),
                                         (memfec.isi_channel_cc, [0.3j, 0.5, 1 - 1j])])
def test_echoes_are_a_convolution(block, taps, delay):
    symbols = np.random.default_rng(1).standard_normal(20_001).astype(np.array(taps).dtype)
    out = run(symbols, block(taps, delay), tags=[tag(777, "mark")])
    assert np.allclose(out.items, np.convolve(symbols, taps)[delay:][: symbols.size], atol=1e-5)
    assert out.tags("mark") == [(777, True)]
    assert np.array_equal(run(symbols[:50], block(taps, delay), most_items=1).items[:48],
                          out.items[:48])


@pytest.mark.parametrize("block, dtype", [(memfec.mca_channel, np.float32),
                                          (memfec.mca_channel_cc, np.complex64)])
def test_noise_has_the_level_of_the_state_on_the_second_output(block, dtype):
    graph = gr.top_block()
    channel = block(IMPULSES, seed=5)
    graph.connect(source(np.ones(100_000, dtype)), channel)
    samples, states = Sink(graph, channel), Sink(graph, channel, 1)
    finish(graph)
    for state, sigma in enumerate(IMPULSES.sigmas):
        assert np.std(samples.items.real[states.items == state]) == pytest.approx(sigma, rel=0.03)
    pieces = run(np.ones(1000, dtype), block(IMPULSES, seed=5), most_items=7)
    assert np.array_equal(pieces.items, samples.items[:1000])


def test_setters_change_the_models():
    channel = memfec.isi_channel([1.0])
    channel.set_taps([0.0, 2.0])
    noise = memfec.mca_channel(IMPULSES)
    noise.set_noise(memfec.noise_model.gaussian(1e-5))
    assert np.allclose(run([1.0, 2.0, 3.0], channel, noise).items, [0, 2, 4], atol=1e-3)
    bits = memfec.markov_source(STICKY)
    bits.set_source(memfec.source_model.markov([0.0, 0.0]))
    assert first_items(bits, 100)[1:].all()


@pytest.mark.parametrize("make, name", [
    (lambda: memfec.isi_channel([]), "taps"),
    (lambda: memfec.isi_channel([1.0, np.nan]), "tap"),
    (lambda: memfec.isi_channel([1j]), "taps"),
    (lambda: memfec.isi_channel([[1.0], [0.5]]), "taps"),
    (lambda: memfec.isi_channel([1.0], delay=1), "delay"),
    (lambda: memfec.ldpc_encoder(CODE, bits_per_symbol=0), "bits_per_symbol"),
])
def test_a_bad_argument_is_named(make, name):
    with pytest.raises(ValueError, match=name):
        make()

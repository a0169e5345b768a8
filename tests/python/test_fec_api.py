# SPDX-License-Identifier: GPL-3.0-or-later
"""Our objects in gr-fec's wrappers, and our codes against its own encoders and decoders."""
from pathlib import Path

import numpy as np
import pytest
from flowgraphs import SHORT, exchange, noisy_llrs, pdu, random_bits, run, tag
from gnuradio import fec, gr, memfec

# 2/3 is just above its nearest double, which the wrappers multiply by and truncate.
TWO_THIRDS = memfec.load_code("wifi-648-432")


def stock_alist(name):
    path = Path(gr.prefix()) / "share/gnuradio/fec/ldpc" / name
    if not path.exists():
        pytest.skip(f"this GNU Radio does not ship {name}")
    return str(path)


def stock_decoder(path):
    try:
        return fec.ldpc_decoder.make(path, 0.5**0.5, 50)
    except TypeError:  # Later releases take LLRs, and no sigma.
        return fec.ldpc_decoder.make(path, 50)


@pytest.mark.parametrize("threading, copies", [(None, 1), ("capillary", 2), ("ordinary", 2)])
def test_extended_wrappers(threading, copies):
    bits = random_bits(SHORT, 8)
    encoders = [memfec.fec_encoder(SHORT) for _ in range(copies)]
    decoders = [memfec.fec_decoder(SHORT) for _ in range(copies)]
    sent = run(bits, fec.extended_encoder(encoders, threading, puncpat="11")).items
    assert np.array_equal(sent, SHORT.encode(bits).ravel())
    out = run(noisy_llrs(SHORT, bits), fec.extended_decoder(decoders, threading))
    assert np.array_equal(out.items, bits.ravel())


def test_tagged_wrappers_take_packets_of_several_frames():
    code, bits = TWO_THIRDS, random_bits(TWO_THIRDS, 8)

    def tags(width):
        return [tag(first * width, "len", frames * width) for first, frames in ((0, 1), (1, 7))]

    encoder = fec.extended_tagged_encoder(memfec.fec_encoder(code), "11", "len")
    assert np.array_equal(run(bits, encoder, tags=tags(code.k)).items, code.encode(bits).ravel())
    decoder = fec.extended_tagged_decoder(memfec.fec_decoder(code), lentagname="len")
    out = run(noisy_llrs(code, bits), decoder, tags=tags(code.n))
    assert np.array_equal(out.items, bits.ravel())


@pytest.mark.parametrize("packed", [False, True])
def test_async_wrappers_take_packets_of_several_frames(packed):
    code = TWO_THIRDS
    packets = [random_bits(code, frames, seed=frames) for frames in range(1, 12)]
    form = np.packbits if packed else np.ravel
    encoder = fec.async_encoder(memfec.fec_encoder(code), packed, False, False)
    sent = exchange([pdu(form(bits)) for bits in packets], encoder, len(packets))
    decoder = fec.async_decoder(memfec.fec_decoder(code), packed, False)
    received = exchange([pdu(noisy_llrs(code, bits)) for bits in packets], decoder, len(packets))
    for bits, (_, codewords), (_, decoded) in zip(packets, sent, received):
        assert np.array_equal(codewords, form(code.encode(bits)))
        assert np.array_equal(decoded, form(bits))


def test_a_partial_frame_is_logged_and_the_wrapper_lives_on(capfd):
    bits = random_bits(SHORT, 2)
    encoder = fec.async_encoder(memfec.fec_encoder(SHORT))
    sent = exchange([pdu(bits.ravel()[:-1]), pdu(bits)], encoder, 2)
    assert [items.size for _, items in sent] == [SHORT.n, 2 * SHORT.n]
    assert "not whole frames" in "".join(capfd.readouterr())


def test_a_decoder_with_a_noise_model_takes_samples():
    noise = memfec.noise_model.class_a(sigma=0.4, impulsive_index=0.05, gamma=0.01, burst_length=4)
    bits = random_bits(SHORT, 4)
    decoder = fec.extended_decoder(memfec.fec_decoder(SHORT, noise=noise, taps=[1, 0.5]), None)
    out = run(2.0 * SHORT.encode(bits) - 1, memfec.isi_channel([1, 0.5]),
              memfec.mca_channel(noise), decoder)
    assert np.array_equal(out.items, bits.ravel())


def plain_pair(path):
    return fec.ldpc_encoder_make(path), stock_decoder(path)


def parity_matrix_pair(path):
    matrix = fec.ldpc_H_matrix(path, 2)
    return (fec.ldpc_par_mtrx_encoder_make_H(matrix),
            fec.ldpc_bit_flip_decoder.make(matrix.get_base_sptr()))


def generator_matrix_pair(path):
    matrix = fec.ldpc_G_matrix(path)
    return (fec.ldpc_gen_mtrx_encoder_make(matrix),
            fec.ldpc_bit_flip_decoder.make(matrix.get_base_sptr()))


@pytest.mark.filterwarnings("ignore:.*checks are derived")
@pytest.mark.parametrize("pair, name", [
    (plain_pair, "n_0100_k_0042_gap_02.alist"),
    (plain_pair, "271.127.3.112"),
    (parity_matrix_pair, "n_0100_k_0042_gap_02.alist"),
    (generator_matrix_pair, "n_0100_k_0058_gen_matrix.alist"),
])
def test_stock_coders_and_ours_read_each_other(pair, name):
    encoder, decoder = pair(stock_alist(name))
    code = memfec.load_code_like(encoder, stock_alist(name))
    bits = random_bits(code, 10, seed=7)
    theirs = run(bits, fec.extended_encoder(encoder, None, puncpat="11")).items.reshape(10, -1)
    llrs = 8.0 * theirs - 4
    llrs[:, code.information_positions[3]] *= -0.2
    assert np.array_equal(run(llrs, memfec.ldpc_decoder(code)).items, bits.ravel())
    ours = run(bits, memfec.ldpc_encoder(code)).items
    assert np.array_equal(run(8.0 * ours - 4, fec.extended_decoder(decoder, None)).items,
                          bits.ravel())


def test_an_encoder_of_another_file_is_refused():
    encoder = fec.ldpc_encoder_make(stock_alist("271.127.3.112"))
    with pytest.raises(ValueError, match="144 bits into 271"):
        memfec.load_code_like(encoder, stock_alist("n_0100_k_0042_gap_02.alist"))

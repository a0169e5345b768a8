# SPDX-License-Identifier: GPL-3.0-or-later
"""Links for the tests of learning, built from NumPy and the noise generator."""
import numpy as np
from gnuradio import memfec
from gnuradio.memfec import _noise

CODE = memfec.load_code("peg-2048-1024").interleaved()
STICKY = memfec.source_model.markov(stay=0.9)
RANDOM = memfec.source_model.markov([0.5])
BPSK = np.array([-1.0, 1.0])


def gaussian(ebn0, code=CODE, bits_per_symbol=1):
    rate = code.k / code.n * bits_per_symbol
    return memfec.noise_model.gaussian((2 * rate * 10 ** (ebn0 / 10)) ** -0.5)


def class_a(ebn0, gamma=0.01):
    return memfec.noise_model.class_a(gaussian(ebn0).sigma, 0.1, gamma, burst_length=10)


def draw_frames(source, frames, code=CODE, seed=1):
    return source.generate(frames * code.k, seed).reshape(frames, code.k)


def cut_into_frames(bits, code=CODE):
    return bits[: bits.size // code.k * code.k].reshape(-1, code.k)


def send(bits, noise, taps=(1.0,), delay=0, code=CODE, points=BPSK, seed=1):
    """The frames as one stream through echoes and noise."""
    width = len(points).bit_length() - 1
    labels = code.encode(bits).reshape(-1, width) @ (1 << np.arange(width))[::-1]
    echoed = np.convolve(points[labels], taps)[delay : delay + labels.size]
    samples = echoed.astype(np.complex64 if np.iscomplexobj(echoed) else np.float32)
    return _noise.disturb(noise, samples, seed)[0].reshape(len(bits), -1)


def lost(result, bits):
    return (result.bits != bits).any(axis=1)

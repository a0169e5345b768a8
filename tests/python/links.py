# SPDX-License-Identifier: GPL-3.0-or-later
"""A link written in plain NumPy, to test the receiver against."""

from types import SimpleNamespace

import numpy as np
from gnuradio import memfec

QPSK = np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j]) / np.sqrt(2)
PSK8 = np.exp(2j * np.pi * np.array([0, 1, 3, 2, 7, 6, 4, 5]) / 8)
BURSTS = dict(impulsive_index=0.1, gamma=0.01, burst_length=10)


def uncoded(n):
    """n free bits, so that one iteration shows what the stages alone believe."""
    check = np.zeros((1, n + 1), np.uint8)
    check[0, n] = 1
    return memfec.load_code(check).punctured([n])


def modulate(bits, points):
    width = int(np.log2(len(points)))
    padded = np.pad(bits, [(0, 0)] * (bits.ndim - 1) + [(0, -bits.shape[-1] % width)])
    groups = padded.reshape(*bits.shape[:-1], -1, width)
    return np.asarray(points)[groups @ (1 << np.arange(width)[::-1])]


def noise_states(noise, shape, rng):
    thresholds = np.cumsum(noise.transitions, axis=1)[:, :-1]
    states = np.empty(shape, np.uint8)
    state = rng.choice(noise.states, shape[0], p=noise.steady_state)
    for i in range(shape[1] if noise.states > 1 else 0):
        states[:, i] = state
        state = (rng.random((shape[0], 1)) > thresholds[state]).sum(axis=1)
    return states if noise.states > 1 else np.zeros(shape, np.uint8)


def transmit(code, ebn0, frames, source=None, bursts=False, taps=(1.0,), points=None, seed=1):
    """Sends random frames. `models` holds the receiver keywords that tell the truth."""
    rng = np.random.default_rng(seed)
    if source is None:
        bits = rng.integers(0, 2, (frames, code.k), dtype=np.uint8)
    else:
        bits = source.generate(frames * code.k, seed).reshape(frames, code.k)
    symbols = modulate(code.encode(bits), [-1.0, 1.0] if points is None else points)
    width = 1 if points is None else np.log2(len(points))
    sigma = (2 * width * code.k / code.n * 10 ** (ebn0 / 10)) ** -0.5
    model = memfec.noise_model
    noise = model.class_a(sigma, **BURSTS) if bursts else model.gaussian(sigma)
    clean = np.convolve(symbols.ravel(), taps)[: symbols.size].reshape(symbols.shape)
    states = noise_states(noise, clean.shape, rng)
    unit = rng.standard_normal(clean.shape, np.float32)
    if np.iscomplexobj(clean):
        unit = unit + 1j * rng.standard_normal(clean.shape, np.float32)
    samples = clean + np.array(noise.sigmas)[states] * unit
    models = dict(source=source, noise=noise, taps=list(taps), modulation=points)
    return SimpleNamespace(
        bits=bits,
        samples=samples.astype(np.complex64 if np.iscomplexobj(clean) else np.float32),
        llrs=(2 * samples.real / sigma**2).astype(np.float32),
        states=states,
        models=models,
    )


def receive(code, link, soft=False, **keywords):
    known = link.states if keywords.get("noise_method") == "genie" else None
    receiver = memfec.receiver(code, **{**link.models, **keywords})
    return receiver.decode(link.samples, states=known, soft=soft)


def lost(result, link):
    return int((result.bits != link.bits).any(axis=1).sum())

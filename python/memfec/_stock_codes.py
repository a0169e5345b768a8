# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the code that one of gr-fec's LDPC encoders sends."""
from __future__ import annotations

import os
import warnings
from typing import Any

import numpy as np
from gnuradio import fec, gr
from numpy.typing import NDArray

from .codes import code, load_code

# Enough random frames that no two bits agree in all of them by chance.
PROBES = 64
MOST_GENERATOR_BITS = 4096


def _encode(encoder: Any, bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    from gnuradio import blocks

    graph = gr.top_block()
    sink = blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(bits.ravel().tolist()), fec.encoder(encoder, 1, 1), sink)
    graph.run()
    return np.array(sink.data(), np.uint8).reshape(len(bits), -1)


def _positions(bits: NDArray[np.uint8], sent: NDArray[np.uint8]) -> list[int]:
    position_of = {column.tobytes(): position for position, column in enumerate(sent.T)}
    try:
        return [position_of[column.tobytes()] for column in bits.T]
    except KeyError:
        raise ValueError("the encoder does not send its information bits as they are") from None


def _checks_of_generator(encoder: Any, positions: list[int]) -> NDArray[np.uint8]:
    generator = _encode(encoder, np.eye(len(positions), dtype=np.uint8))
    parity = np.setdiff1d(np.arange(generator.shape[1]), positions)
    checks = np.zeros((parity.size, generator.shape[1]), np.uint8)
    checks[:, positions] = generator[:, parity].T
    checks[np.arange(parity.size), parity] = 1
    return checks


def _could_generate(path: str | os.PathLike[str], n: int, k: int) -> bool:
    try:
        dual = load_code(path)
    except ValueError as error:
        if "generator matrix" in str(error):
            return True
        raise
    return (dual.n, dual.k) == (n, n - k)


def load_code_like(encoder: Any, path: str | os.PathLike[str]) -> code:
    """Gives the code that a gr-fec LDPC encoder object sends; `path` is its alist.

    The stock encoders put the information bits in places of their own, which this finds by
    encoding a few frames. Our decoders then read that encoder, and our encoder sends what
    it would. For a generator matrix, the parity checks are derived from it.
    """
    if not isinstance(encoder, fec.generic_encoder):
        raise ValueError("encoder must be one gr-fec encoder object, such as "
                         f"fec.ldpc_encoder_make(path), not {type(encoder).__name__}")
    k, n = fec.get_encoder_input_size(encoder), fec.get_encoder_output_size(encoder)
    bits = np.random.default_rng(1).integers(0, 2, (PROBES, k), np.uint8)
    sent = _encode(encoder, bits)
    positions = _positions(bits, sent)
    with warnings.catch_warnings():
        # A generator matrix is expected here.
        warnings.simplefilter("ignore")
        try:
            matched = load_code(path, information_positions=positions)
            if matched.k == k and np.array_equal(matched.encode(bits), sent):
                return matched
        except ValueError:
            pass
        if k > MOST_GENERATOR_BITS or not _could_generate(path, n, k):
            raise ValueError(f"the encoder's frames ({k} bits into {n}) are not those of {path}")
        derived = load_code(_checks_of_generator(encoder, positions),
                            information_positions=positions)
    warnings.warn(f"{path} is not the encoder's parity-check matrix, so the checks are derived "
                  "from what it sends; such checks are dense, and correct fewer errors",
                  stacklevel=2)
    return derived

# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio.memfec._codetools.layout import layout_of


def checks_of(code):
    return layout_of(code).checks


def same_checks(code, other):
    ours, theirs = checks_of(code), checks_of(other)
    return ours.shape == theirs.shape and (ours != theirs).nnz == 0


def random_bits(*shape, seed=1):
    return np.random.default_rng(seed).integers(0, 2, shape, dtype=np.uint8)


def satisfies(checks, words):
    return not ((checks @ words.T.astype(int)) % 2).any()

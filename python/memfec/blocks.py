# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio blocks, and objects for gr-fec's wrappers."""
from . import _companion  # noqa: F401 (the GRC definitions reach it as memfec._companion)
from ._blocks import (
    dfe_ldpc_decoder, dfe_ldpc_decoder_cb, fec_decoder, fec_encoder, isi_channel, isi_channel_cc,
    ldpc_decoder, ldpc_encoder, ldpc_pdu_decoder, ldpc_pdu_encoder, ldpc_tagged_decoder,
    ldpc_tagged_encoder, markov_source, mca_channel, mca_channel_cc, turbo_ldpc_decoder,
    turbo_ldpc_decoder_cb,
)
from ._stock_codes import load_code_like

__all__ = [
    "dfe_ldpc_decoder", "dfe_ldpc_decoder_cb", "fec_decoder", "fec_encoder", "isi_channel",
    "isi_channel_cc", "ldpc_decoder", "ldpc_encoder", "ldpc_pdu_decoder", "ldpc_pdu_encoder",
    "ldpc_tagged_decoder", "ldpc_tagged_encoder", "load_code_like", "markov_source",
    "mca_channel", "mca_channel_cc", "turbo_ldpc_decoder", "turbo_ldpc_decoder_cb",
]

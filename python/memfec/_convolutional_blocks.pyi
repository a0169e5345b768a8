# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from gnuradio import gr
from numpy.typing import ArrayLike

from ._convolutional import convolutional_code
from ._noise import noise_model
from ._sources import source_model

class ldpc_cc_encoder(gr.block):
    def __init__(
        self,
        cc: convolutional_code,
        *,
        packed: bool = ...,
        packed_output: bool | None = ...,
        pad: bool = ...,
    ) -> None: ...

class _endless_decoder(gr.block):
    def __init__(
        self,
        cc: convolutional_code,
        source: Any = ...,
        noise: Any = ...,
        taps: Any = ...,
        *,
        packed: bool = ...,
        **keywords: Any,
    ) -> None: ...
    def latency(self) -> int: ...
    def bits(self) -> int: ...
    def failed_bits(self) -> int: ...
    def edge_updates(self) -> int: ...
    def set_source(self, source: source_model) -> None: ...
    def set_noise(self, noise: noise_model) -> None: ...
    def set_taps(self, taps: ArrayLike) -> None: ...

class ldpc_cc_decoder(_endless_decoder): ...
class ldpc_cc_decoder_cb(_endless_decoder): ...

# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the blocks share."""
import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr, memfec

CODE = memfec.load_code("peg-2048-1024").interleaved(seed=1)
SHORT = memfec.load_code("wifi-648-324")

SOURCES = {"u": blocks.vector_source_b, "f": blocks.vector_source_f, "c": blocks.vector_source_c}
SINKS = {1: (blocks.vector_sink_b, np.uint8), 4: (blocks.vector_sink_f, np.float32),
         8: (blocks.vector_sink_c, np.complex64)}


def random_bits(code, frames, seed=1):
    return np.random.default_rng(seed).integers(0, 2, (frames, code.k), np.uint8)


def noisy_llrs(code, bits, sigma=0.5, seed=2):
    symbols = 2.0 * code.encode(bits) - 1
    samples = symbols + sigma * np.random.default_rng(seed).standard_normal(symbols.shape)
    return (2 * samples / sigma**2).astype(np.float32)


def tag(offset, key, value=True):
    made = gr.tag_t()
    made.offset, made.key, made.value = int(offset), pmt.intern(key), pmt.to_pmt(value)
    return made


def source(items, tags=(), repeat=False):
    items = np.asarray(items)
    return SOURCES[items.dtype.kind](items.ravel().tolist(), repeat, 1, list(tags))


class Sink:
    """Collects one output of a block."""

    def __init__(self, graph, block, port=0):
        make, self.dtype = SINKS[block.output_signature().sizeof_stream_item(port)]
        self.block = make()
        graph.connect((block, port), self.block)

    @property
    def items(self):
        return np.array(self.block.data(), self.dtype)

    def tags(self, key):
        return [(t.offset, pmt.to_python(t.value)) for t in self.block.tags() if str(t.key) == key]


def finish(graph, most_items=10**7, seconds=60):
    """Runs a flowgraph to its end. One that freezes fails its test and no other."""
    graph.start(most_items)
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    waiter.join(seconds)
    frozen = waiter.is_alive()
    graph.stop()
    assert not frozen, "the flowgraph did not finish"


def run(items, *chain, tags=(), most_items=10**7):
    """Sends items through a chain of blocks, and gives the Sink of the last."""
    graph = gr.top_block()
    graph.connect(source(items, tags), *chain)
    sink = Sink(graph, chain[-1])
    finish(graph, most_items)
    return sink


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.002)


def pdu(items, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(np.ascontiguousarray(items).ravel()))


def post(block, port, message):
    block.to_basic_block()._post(pmt.intern(port), message)


def exchange(messages, block, expected):
    """Posts messages to a block, and gives the (metadata, items) of what it sends on."""
    graph = gr.top_block()
    store = blocks.message_debug()
    graph.msg_connect(block, "out", store, "store")
    graph.start()
    for message in messages:
        post(block, "in", message)
    wait_until(lambda: store.num_messages() >= expected)
    graph.stop()
    graph.wait()
    received = map(store.get_message, range(store.num_messages()))
    return [(pmt.to_python(pmt.car(m)) or {}, pmt.to_python(pmt.cdr(m))) for m in received]

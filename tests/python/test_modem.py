# SPDX-License-Identifier: GPL-3.0-or-later
"""memfec tx, memfec rx and the modem between them."""
import hashlib
import json
import os
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio.memfec._modem import packets, waveform

DATA = np.random.default_rng(1).bytes(3000)
SAMPLES_A_FRAME = 2 * (255 + 2048)


@pytest.fixture
def recording(command, tmp_path):
    """The samples of a transmission of DATA, which is also in air.sigmf-data."""
    (tmp_path / "sent").write_bytes(DATA)
    command("tx", "sent", "--sigmf", "air", "--rate", "250e3", "--frequency", "433.9e6")
    return np.fromfile(tmp_path / "air.sigmf-data", np.complex64)


@pytest.fixture(scope="module")
def with_driver(tmp_path_factory):
    """An environment in which SoapySDR finds the loopback driver."""
    pytest.importorskip("gnuradio.soapy")
    flags = subprocess.run(["pkg-config", "--cflags", "--libs", "SoapySDR"],
                           capture_output=True, text=True)
    if flags.returncode != 0:
        pytest.skip("the loopback driver needs SoapySDR's headers (libsoapysdr-dev)")
    folder = tmp_path_factory.mktemp("soapy")
    source = Path(__file__).parents[1] / "soapy" / "loopback_driver.cc"
    subprocess.run([os.environ.get("CXX", "c++"), "-std=c++17", "-O1", "-shared", "-fPIC", source,
                    "-o", folder / "loopback.so", *flags.stdout.split()], check=True)
    return {**os.environ, "SOAPY_SDR_PLUGIN_PATH": str(folder)}


def test_a_packet_is_laid_out_as_documented():
    first = packets.transmission(b"abc")[32 * 128 :][:128]
    assert first[:15] == bytes.fromhex("01000000" "00000003" "352441c2") + b"abc"
    assert first[15:124] == bytes(109)
    assert first[124:] == zlib.crc32(first[:124]).to_bytes(4, "big")


def test_the_recording_is_sigmf_and_its_symbols_are_pinned(recording, tmp_path):
    description = json.loads((tmp_path / "air.sigmf-meta").read_text())
    assert description["global"]["core:datatype"] == "cf32_le"
    assert description["global"]["core:sample_rate"] == 250e3
    assert description["captures"][0]["core:frequency"] == 433.9e6
    assert recording.size == (32 + 27 + 2) * SAMPLES_A_FRAME + 2 * 255
    assert 0.5 < np.abs(recording).max() < 1
    symbols = np.convolve(recording.real, waveform.pulse())[24 : 40 * SAMPLES_A_FRAME + 24 : 2]
    assert np.allclose(np.abs(symbols), 0.7, atol=0.02)
    assert hashlib.sha256(np.packbits(symbols > 0)).hexdigest()[:16] == "832cbfabee95a362"


def test_a_file_returns_from_a_weak_recording_with_silence_before_it(command, recording, tmp_path):
    np.concatenate([np.zeros(50_001, np.complex64), -1e-4j * recording]).astype(
        np.complex64).tofile(tmp_path / "air.sigmf-data")
    result = json.loads(command("rx", "got", "--sigmf", "air.sigmf-meta", "--json").stdout)
    assert (tmp_path / "got").read_bytes() == DATA
    assert result["intact"] and result["received"] == 27


def test_lost_samples_cost_their_own_packets_and_a_second_pass_fills_them(
    command, recording, tmp_path
):
    cut = np.delete(recording, slice(40 * SAMPLES_A_FRAME + 1000, 41 * SAMPLES_A_FRAME + 2000))
    cut.tofile(tmp_path / "air.sigmf-data")
    assert "25 of 27 packets" in command("rx", "got", "--sigmf", "air", status=1).stdout
    assert not (tmp_path / "got").exists()
    assert (tmp_path / "got.partial").read_bytes() == DATA[:896] + bytes(224) + DATA[1120:]

    np.concatenate([cut, recording]).tofile(tmp_path / "air.sigmf-data")
    command("rx", "got", "--sigmf", "air")
    assert (tmp_path / "got").read_bytes() == DATA


def test_a_transmission_that_cannot_fit_leaves_the_old_recording(command, recording, tmp_path):
    (tmp_path / "large").write_bytes(bytes(2**22))
    done = command("tx", "large", "--sigmf", "air", "--repeat", 10**6, status=2)
    assert "are free" in done.stderr
    assert (tmp_path / "air.sigmf-data").read_bytes() == recording.tobytes()


def test_packets_of_another_file_or_with_a_wrong_check_are_ignored():
    def first_packets(data):
        stream = packets.transmission(data)[32 * 128 :]
        return stream[:128], stream[128:256]

    ours, theirs = first_packets(bytes(200)), first_packets(b"x" * 200)
    assembly = packets.Assembly()
    for packet in (ours[0], theirs[1], ours[1][:50] + b"?" + ours[1][51:]):
        assembly.add(packet)
    assert not assembly.complete
    assembly.add(ours[1])
    assert assembly.intact and assembly.data() == bytes(200)


def test_a_file_crosses_a_channel_on_which_the_stock_decoder_fails(command):
    point, = json.loads(command("bench", "--modem", 6, "--frames", 30, "--json").stdout)["points"]
    assert point["lost_by_memfec"] == 0
    assert point["lost_by_stock"] >= 10


def test_a_file_crosses_a_mistuned_soapy_device(command, with_driver, tmp_path):
    (tmp_path / "sent").write_bytes(DATA)
    device = ["--device", f"driver=memfec_loopback,air={tmp_path / 'air'}"]
    command("tx", "sent", *device, "--frequency", "433.900e6", env=with_driver)
    command("rx", "got", *device, "--frequency", "433.902e6", "--gain", 20, env=with_driver)
    assert (tmp_path / "got").read_bytes() == DATA


def test_a_receiver_that_hears_nothing_gives_up_in_time(command, with_driver, tmp_path):
    done = command("rx", "got", "--device", f"driver=memfec_loopback,air={tmp_path / 'quiet'}",
                   "--frequency", "1e8", "--timeout", 0.2, env=with_driver, status=1)
    assert "no packet was heard" in done.stderr
    assert not list(tmp_path.glob("got*"))


@pytest.mark.parametrize("arguments, words", [
    (["--device", "driver=memfec_absent", "--frequency", "1e8"], "memfec_absent"),
    (["--device", "driver=memfec_loopback,air=air"], "--frequency"),
    (["--device", "driver=memfec_loopback,air=air", "--frequency", "1e8", "--rate", "5"], "rate"),
])
def test_a_device_that_cannot_be_used_is_refused(command, with_driver, tmp_path, arguments, words):
    (tmp_path / "sent").write_bytes(DATA)
    assert words in command("tx", "sent", *arguments, env=with_driver, status=2).stderr

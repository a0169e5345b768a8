# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads recordings of noise, and brings them to a link's symbol rate and scale."""
from __future__ import annotations

import argparse
import json
import os
import re
import struct
import tarfile
import warnings
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

MOST_SAMPLES = 2**27
FEWEST_SAMPLES = 256
GAUSSIAN_MEDIAN = 0.6745

# Raw formats go by their SigMF names.
_RAW_FORMAT = re.compile(r"([rc])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?")
_FORMAT_OF_SUFFIX = {
    **dict.fromkeys([".f32", ".rf32", ".float"], "rf32"),
    **dict.fromkeys([".cf32", ".fc32", ".c64", ".cfile"], "cf32"),
    **dict.fromkeys([".cs16", ".sc16", ".ci16"], "ci16"),
    **dict.fromkeys([".cs8", ".sc8", ".ci8"], "ci8"),
    ".cu8": "cu8",
    ".s16": "ri16",
    ".f64": "rf64",
}
_FORMAT_HELP = "rf32 (float), cf32 (complex), ri16, ci16, ci8, cu8 or another SigMF name"


@dataclass(frozen=True)
class Recording:
    """One channel of float32 or complex64 samples. The rate, in Hz, may be unknown."""

    samples: NDArray[Any]
    rate: float | None


def _require_size(samples: int) -> None:
    if samples > MOST_SAMPLES:
        raise ValueError(f"it holds {samples} samples; cut it to {MOST_SAMPLES} or fewer")


def _as_float(values: NDArray[Any]) -> NDArray[np.float32]:
    """Integers are scaled so that full scale is 1, as GNU Radio's sources give them."""
    floats = values.astype(np.float32)
    if values.dtype.kind == "u":
        floats -= np.iinfo(values.dtype).max / 2
    if values.dtype.kind != "f":
        floats /= 2 ** (8 * values.dtype.itemsize - 1)
    return floats


def _read_raw(stream: IO[bytes], size: int, name: str, channels: int = 1) -> NDArray[Any]:
    match = _RAW_FORMAT.fullmatch(name)
    if not match:
        raise ValueError(f"the sample format {name!r} is unknown; use {_FORMAT_HELP}")
    domain, number, order = match.groups()
    dtype = np.dtype(f"{'>' if order == 'b' else '<'}{number[0]}{int(number[1:]) // 8}")
    parts = 2 if domain == "c" else 1
    sample_size = dtype.itemsize * parts * channels
    if size % sample_size:
        raise ValueError(f"its {size} bytes are not a whole number of {name} samples")
    _require_size(size // dtype.itemsize // parts)
    values = np.frombuffer(stream.read(size), dtype).reshape(-1, channels, parts)
    first_channel = _as_float(values[:, 0]).ravel()
    return first_channel.view(np.complex64) if parts == 2 else first_channel


def _read_wav(path: Path, iq: bool) -> Recording:
    from scipy.io import wavfile

    if path.stat().st_size > 8 * MOST_SAMPLES:
        raise ValueError(f"it is over {8 * MOST_SAMPLES} bytes; cut a part out of it")
    try:
        with warnings.catch_warnings():
            # Recorders add chunks of their own, and leave a wrong size when stopped.
            warnings.simplefilter("ignore", wavfile.WavFileWarning)
            rate, values = wavfile.read(path)
    except (struct.error, UnboundLocalError, ZeroDivisionError, TypeError) as error:
        raise ValueError("its WAV header is damaged or cut short") from error
    _require_size(len(values))
    channels = values[:, np.newaxis] if values.ndim == 1 else values
    if not iq:
        return Recording(_as_float(channels[:, 0]), rate)
    if channels.shape[1] != 2:
        raise ValueError(f"I and Q need 2 channels, and it has {channels.shape[1]}")
    return Recording(_as_float(channels).ravel().view(np.complex64), rate)


def _read_sigmf_pair(metadata: bytes, data: IO[bytes], size: int) -> Recording:
    try:
        document = json.loads(metadata)
        fields = document["global"]
        name = str(fields["core:datatype"])
        channels = max(1, int(fields.get("core:num_channels", 1)))
        rate = float(fields.get("core:sample_rate", 0)) or None
        headers = [int(c.get("core:header_bytes", 0)) for c in document.get("captures", [])]
        size -= sum(headers) + int(fields.get("core:trailing_bytes", 0))
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ValueError(f"its SigMF metadata is not valid ({error!r})") from error
    if any(headers[1:]):
        raise ValueError("headers between SigMF captures are not supported")
    data.read(sum(headers))
    return Recording(_read_raw(data, size, name, channels), rate)


def _read_sigmf_files(path: Path) -> Recording:
    data_path = path.with_suffix(".sigmf-data")
    metadata = path.with_suffix(".sigmf-meta").read_bytes()
    with data_path.open("rb") as data:
        return _read_sigmf_pair(metadata, data, data_path.stat().st_size)


def _read_sigmf_archive(path: Path) -> Recording:
    try:
        with tarfile.open(path) as archive:
            files = {member.name: member for member in archive if member.isfile()}
            for name, member in files.items():
                described = files.get(name.removesuffix("-data") + "-meta")
                if name.endswith(".sigmf-data") and described:
                    metadata, data = archive.extractfile(described), archive.extractfile(member)
                    assert metadata and data
                    return _read_sigmf_pair(metadata.read(), data, member.size)
    except tarfile.TarError as error:
        raise ValueError("it is not a SigMF archive (a tar file)") from error
    raise ValueError("the archive holds no .sigmf-data with its .sigmf-meta")


def _read_any(path: Path, sample_format: str | None) -> Recording:
    suffix = path.suffix.lower()
    if suffix in (".sigmf-meta", ".sigmf-data") and not sample_format:
        return _read_sigmf_files(path)
    if suffix == ".sigmf":
        return _read_sigmf_archive(path)
    with path.open("rb") as stream:
        start = stream.read(12)
        if start[:4] in (b"RIFF", b"RIFX") and start[8:] == b"WAVE":
            if sample_format not in (None, "iq"):
                raise ValueError("a WAV file states its format; give only --sample-format iq")
            return _read_wav(path, iq=sample_format == "iq")
        if suffix == ".wav" or start[:4] in (b"fLaC", b"OggS", b"RF64") or start[:3] == b"ID3":
            raise ValueError("it is not a plain WAV file; convert it to PCM or float WAV")
        name = sample_format or _FORMAT_OF_SUFFIX.get(suffix)
        if not name:
            raise ValueError(f"its name does not tell its format; give --sample-format: "
                             f"{_FORMAT_HELP}")
        stream.seek(0)
        return Recording(_read_raw(stream, path.stat().st_size, name), None)


def read_recording(
    path: str | os.PathLike[str], sample_format: str | None = None, rate: float | None = None
) -> Recording:
    """Reads the first channel of a WAV, SigMF or raw file. `rate` overrides the file's."""
    try:
        recording = _read_any(Path(path), sample_format)
        if recording.samples.size < FEWEST_SAMPLES:
            raise ValueError(f"it holds {recording.samples.size} samples, not the "
                             f"{FEWEST_SAMPLES} or more that are needed")
        bad = np.flatnonzero(~np.isfinite(recording.samples))
        if bad.size:
            raise ValueError(f"sample {bad[0]} is not finite; is the sample format right?")
        rate = recording.rate if rate is None else rate
        if rate is not None and not 0 < rate < np.inf:
            raise ValueError(f"the sample rate is {rate}, but must be positive")
    except ValueError as error:
        raise ValueError(f"cannot read the recording {path}: {error}") from error
    return Recording(recording.samples, rate)


def _baseband(samples: NDArray[Any], rate: float, low: float, high: float) -> NDArray[Any]:
    from scipy.signal import resample_poly

    lowest = -rate / 2 if np.iscomplexobj(samples) else 0
    if not lowest <= low < high <= rate / 2:
        raise ValueError(f"the band {low:g} to {high:g} Hz is not within the recording's "
                         f"{lowest:g} to {rate / 2:g} Hz")
    if samples.size * (high - low) / rate < FEWEST_SAMPLES:
        raise ValueError(f"so narrow a band leaves fewer than {FEWEST_SAMPLES} samples")
    ratio = Fraction(rate / (high - low)).limit_denominator(100)
    turns = (low + high) / 2 / rate * np.arange(samples.size)
    mixed = samples * np.exp(-2j * np.pi * turns)
    return np.asarray(resample_poly(mixed, ratio.denominator, ratio.numerator))


def noise_at_baseband(
    recording: Recording, band: tuple[float, float] | None, complex_samples: bool
) -> NDArray[Any]:
    """Gives noise to add to symbols, with no offset.

    A band, in Hz, is moved to baseband and sampled at its own width. Real noise is the
    in-phase part.
    """
    samples = recording.samples
    samples = samples - np.median(samples.real)
    if np.iscomplexobj(samples):
        samples = samples - 1j * np.median(samples.imag)
    if band is not None:
        if recording.rate is None:
            raise ValueError("a band needs the recording's sample rate; give --rate")
        samples = _baseband(samples, recording.rate, *band)
    elif complex_samples and not np.iscomplexobj(samples):
        samples = _baseband(samples, 2, 0, 1)
    return samples.astype(np.complex64) if complex_samples else samples.real.astype(np.float32)


def background_sigma(noise: NDArray[Any]) -> float:
    """median|z| / 0.6745 in each real dimension, which impulses hardly move."""
    sigma = float(np.median(np.abs(noise.view(np.float32)))) / GAUSSIAN_MEDIAN
    if sigma == 0:
        raise ValueError("most of the recording is silent, so it has no background to scale by")
    return sigma


def prepare_noise(
    recording: Recording, band: tuple[float, float] | None = None, complex_samples: bool = False
) -> NDArray[Any]:
    """Noise at baseband, with a background sigma of 1."""
    noise = noise_at_baseband(recording, band, complex_samples)
    return noise / background_sigma(noise)


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the flags that noise_from_arguments reads."""
    group = parser.add_argument_group("noise recordings")
    group.add_argument(
        "--band",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="use this band, in Hz, sampled at its own width (default: the samples as they are)",
    )
    group.add_argument(
        "--sample-format",
        metavar="NAME",
        help=f"of a raw file: {_FORMAT_HELP}; iq reads a stereo WAV as I and Q",
    )
    group.add_argument("--rate", type=float, metavar="HZ", help="sample rate of a raw file")


def noise_from_arguments(
    path: str | os.PathLike[str], args: argparse.Namespace, complex_samples: bool = False
) -> NDArray[Any]:
    """Reads and prepares a recording as the command line asks."""
    recording = read_recording(path, args.sample_format, args.rate)
    band = (args.band[0], args.band[1]) if args.band else None
    return prepare_noise(recording, band, complex_samples)

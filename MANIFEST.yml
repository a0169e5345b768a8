title: gr-memfec
version: 0.1.0
brief: Fast LDPC decoding that gains from memory in the data, the noise and the channel
tags:
  - sdr
  - fec
  - ldpc
  - equalization
  - impulse noise
author:
  - The gr-memfec developers
copyright_owner:
  - The gr-memfec developers
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  gr-memfec decodes the LDPC codes that people already use. Its receiver also models what
  ordinary decoders ignore: data that repeats itself, noise that comes in bursts, and echoes.
  The transmitter needs no change.

#!/bin/sh
# SPDX-License-Identifier: GPL-3.0-or-later
set -eu
# CMAKE_ARGS, from conda's compilers, is a list of words.
# shellcheck disable=SC2086
cmake -S . -B build-conda -G Ninja ${CMAKE_ARGS-} \
    -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_PREFIX_PATH="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib \
    -DGR_PYTHON_DIR="$SP_DIR" -DPYTHON_EXECUTABLE="$PYTHON" \
    -DRANDOM123_INCLUDE_DIR="$SRC_DIR/random123/include" -DENABLE_TESTING=OFF
cmake --build build-conda --parallel "${CPU_COUNT:-2}"
cmake --install build-conda

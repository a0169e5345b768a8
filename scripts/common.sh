# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# What scripts/demo, scripts/test and scripts/lint share.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${MEMFEC_BUILD_DIR:-$root/build}

# Installs the Debian packages of these groups in scripts/packages.txt that are missing.
install_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: install the like of scripts/packages.txt yourself." >&2
        return
    fi
    local group package missing=() as_root=()
    for group in "$@"; do
        for package in $(sed -n "s/^$group: //p" "$root/scripts/packages.txt"); do
            dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' ||
                missing+=("$package")
        done
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Sets $python to the interpreter that has GNU Radio, which need not be first on PATH.
find_python() {
    local beside
    beside=$(dirname "$(command -v gnuradio-config-info || echo /usr/bin/none)")
    for python in "$beside/python3" /usr/bin/python3 $(type -aP python3); do
        "$python" -c 'from gnuradio import gr' 2>/dev/null && return
    done
    echo "No Python here can import gnuradio. Install GNU Radio 3.10 first." >&2
    exit 1
}

configure() {
    local generator=()
    [ -f "$build/CMakeCache.txt" ] || ! command -v ninja >/dev/null || generator=(-G Ninja)
    cmake -S "$root" -B "$build" "${generator[@]}" --log-level=WARNING -Wno-dev \
        -DPYTHON_EXECUTABLE="$python" "$@" >&2
}

compile() {
    cmake --build "$build" --parallel "$(nproc)" "$@" >&2
}

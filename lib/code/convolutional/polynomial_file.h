// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/convolutional/check_polynomials.h"

#include <string>

namespace gr::memfec {

//! Reads the format of docs/convolutional.md. Errors give `name`, the line and the cause.
check_polynomials parse_polynomials(const std::string& text, const std::string& name);

} // namespace gr::memfec

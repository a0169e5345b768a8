# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(advice.cmake.in advice.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/advice.cmake)

# SPDX-License-Identifier: GPL-3.0-or-later
configure_file(memfec.in memfec @ONLY)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/memfec DESTINATION ${CMAKE_INSTALL_BINDIR})

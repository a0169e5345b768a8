# SPDX-License-Identifier: GPL-3.0-or-later
# Where each part goes, and how the parts find each other wherever the prefix is.

set(MEMFEC_GRC_DIR ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)

# GNU Radio's own guess for GR_PYTHON_DIR may be absolute. Made relative, it follows
# `cmake --install --prefix`.
get_filename_component(MEMFEC_FULL_PYTHON_DIR "${GR_PYTHON_DIR}" ABSOLUTE
                       BASE_DIR "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH MEMFEC_PYTHON_DIR "${CMAKE_INSTALL_PREFIX}" "${MEMFEC_FULL_PYTHON_DIR}")
if(MEMFEC_PYTHON_DIR MATCHES "^\\.\\." OR MEMFEC_PYTHON_DIR STREQUAL "")
    set(MEMFEC_PYTHON_DIR "${MEMFEC_FULL_PYTHON_DIR}")
endif()
set(MEMFEC_PACKAGE_DIR ${MEMFEC_PYTHON_DIR}/gnuradio/memfec)

file(RELATIVE_PATH MEMFEC_PACKAGE_TO_LIB
     "${MEMFEC_FULL_PYTHON_DIR}/gnuradio/memfec" "${CMAKE_INSTALL_FULL_LIBDIR}")
file(RELATIVE_PATH MEMFEC_BIN_TO_PYTHON
     "${CMAKE_INSTALL_FULL_BINDIR}" "${MEMFEC_FULL_PYTHON_DIR}")

# SPDX-License-Identifier: GPL-3.0-or-later
# Where each part goes, and how the parts find each other wherever the prefix is.

set(MEMFEC_GRC_DIR ${CMAKE_INSTALL_DATADIR}/gnuradio/grc/blocks)

# In GNU Radio's own prefix, the module goes beside it. On Debian, its guess for /usr is
# a site-packages folder that Python does not search.
if(NOT MEMFEC_GIVEN_PYTHON_DIR)
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c
                "import gnuradio, pathlib; print(pathlib.Path(gnuradio.__file__).parents[1])"
        OUTPUT_VARIABLE gnuradio_site OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    string(FIND "${gnuradio_site}" "${CMAKE_INSTALL_PREFIX}/lib" position)
    if(position EQUAL 0)
        set(GR_PYTHON_DIR "${gnuradio_site}")
    endif()
endif()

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

# SPDX-License-Identifier: GPL-3.0-or-later
# conda-forge builds GNU Radio with pybind11's compiler tags blanked. Modules share types
# only if their tags match, so ours take the definitions that its own macros would add.
if(EXISTS ${Gnuradio_DIR}/GrPybind.cmake)
    file(READ ${Gnuradio_DIR}/GrPybind.cmake gnuradio_macros)
    string(REGEX MATCHALL "PYBIND11_(COMPILER_TYPE|STDLIB|BUILD_ABI)=\"[A-Za-z0-9_]*\""
           pybind_tags "${gnuradio_macros}")
    add_compile_definitions(${pybind_tags})
endif()

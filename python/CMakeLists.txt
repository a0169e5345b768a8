# SPDX-License-Identifier: GPL-3.0-or-later
find_package(pybind11 REQUIRED)
include(../cmake/PybindAbi.cmake)

# Builds NAME.cc into the private extension module _NAME; further arguments are libraries.
function(memfec_add_extension source)
    get_filename_component(name ${source} NAME_WE)
    pybind11_add_module(_${name} MODULE NO_EXTRAS ${source})
    target_include_directories(_${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_link_libraries(_${name} PRIVATE gnuradio-memfec ${ARGN})
    # Glue gains nothing from more optimisation, and builds twice as fast without.
    target_compile_options(_${name} PRIVATE -O1)
    set_target_properties(_${name} PROPERTIES
        INSTALL_RPATH "$ORIGIN/${MEMFEC_PACKAGE_TO_LIB}" INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS _${name} DESTINATION ${MEMFEC_PACKAGE_DIR})
endfunction()

# Each of these has its types in memfec/_NAME.pyi.
file(GLOB binding_sources CONFIGURE_DEPENDS memfec/bindings/*.cc)
foreach(source ${binding_sources})
    memfec_add_extension(${source})
endforeach()

include(memfec/bindings/peers/peers.cmake)

install(DIRECTORY memfec/ DESTINATION ${MEMFEC_PACKAGE_DIR}
        PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
configure_file(version.py.in _version.py @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_version.py DESTINATION ${MEMFEC_PACKAGE_DIR})

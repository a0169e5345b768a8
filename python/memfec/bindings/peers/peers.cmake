# SPDX-License-Identifier: GPL-3.0-or-later
# Other projects' decoders, for `memfec bench`. Each is a module of its own: their
# headers clash, and a missing library then costs one row of the table and no more.
function(memfec_add_peer name)
    pybind11_add_module(_${name} MODULE NO_EXTRAS memfec/bindings/peers/${name}.cc)
    target_include_directories(_${name} PRIVATE ${PROJECT_SOURCE_DIR}/lib)
    target_link_libraries(_${name} PRIVATE gnuradio-memfec ${ARGN})
    target_compile_options(_${name} PRIVATE -O1)
    set_target_properties(_${name} PROPERTIES
        INSTALL_RPATH "$ORIGIN/${MEMFEC_PACKAGE_TO_LIB}" INSTALL_RPATH_USE_LINK_PATH ON)
    install(TARGETS _${name} DESTINATION ${MEMFEC_PACKAGE_DIR})
endfunction()

memfec_add_peer(stock_peer)

option(ENABLE_ITPP "Let memfec bench time IT++, if it is installed" ON)
find_package(PkgConfig)
if(ENABLE_ITPP AND PkgConfig_FOUND)
    pkg_check_modules(ITPP IMPORTED_TARGET itpp)
    if(ITPP_FOUND)
        memfec_add_peer(itpp_peer PkgConfig::ITPP)
    endif()
endif()

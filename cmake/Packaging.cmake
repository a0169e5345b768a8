# SPDX-License-Identifier: GPL-3.0-or-later
# find_package(gnuradio-memfec) for other projects, the uninstall target and the package.
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-memfec)
write_basic_package_version_file(gnuradio-memfecConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(EXPORT gnuradio-memfec-export NAMESPACE gnuradio::
        FILE gnuradio-memfecTargets.cmake DESTINATION ${config_dir})
install(FILES cmake/gnuradio-memfecConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-memfecConfigVersion.cmake
        DESTINATION ${config_dir})

configure_file(cmake/uninstall.cmake.in uninstall.cmake @ONLY)
add_custom_target(uninstall COMMAND ${CMAKE_COMMAND} -P ${PROJECT_BINARY_DIR}/uninstall.cmake)

# `cpack` in the build folder makes a Debian package.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The gr-memfec developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION comm)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Blocks, a Python module and the memfec command. They decode the standards' LDPC
codes, and gain from memory in the data, the noise and the channel.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuradio, python3-matplotlib, python3-numpy, python3-scipy, python3-tqdm")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gnuradio-dev, python3-distributed")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA
    ${PROJECT_SOURCE_DIR}/packaging/debian/prerm ${PROJECT_SOURCE_DIR}/packaging/debian/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)

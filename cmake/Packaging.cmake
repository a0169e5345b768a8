# SPDX-License-Identifier: GPL-3.0-or-later
# Lets other projects use find_package(gnuradio-memfec).
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-memfec)
write_basic_package_version_file(gnuradio-memfecConfigVersion.cmake
                                 COMPATIBILITY AnyNewerVersion)
install(EXPORT gnuradio-memfec-export NAMESPACE gnuradio::
        FILE gnuradio-memfecTargets.cmake DESTINATION ${config_dir})
install(FILES cmake/gnuradio-memfecConfig.cmake
              ${PROJECT_BINARY_DIR}/gnuradio-memfecConfigVersion.cmake
        DESTINATION ${config_dir})

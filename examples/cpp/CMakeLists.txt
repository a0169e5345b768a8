# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.19)
project(memfec-example LANGUAGES CXX C)

find_package(gnuradio-memfec REQUIRED)

add_executable(link link.cc)
target_link_libraries(link PRIVATE gnuradio::gnuradio-memfec gnuradio::gnuradio-blocks)

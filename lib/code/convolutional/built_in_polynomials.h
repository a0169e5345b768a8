// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <string_view>

namespace gr::memfec {

struct built_in_polynomials {
    std::string_view name;
    std::string_view text;
};

// The first is from Velumani (2.18) to (2.20), with the tail of his Table 5.1. The others
// are not the standard's: scripts/search_convolutional_code.py found them.
inline constexpr std::array<built_in_polynomials, 4> built_in_convolutional_codes = { {
    { "ieee1901-2/3",
      "zero-tail-blocks 190\n"
      "214 185 0 | 194  67 0 | 215 145 0\n"
      "160  62 0 | 226 209 0 | 206 127 0\n"
      "196 143 0 | 115 104 0 | 211 119 0\n" },
    { "memfec-1/2",
      "136  95 0 | 163  56 0\n"
      "139 131 0 | 206 199 0\n"
      "191 139 0 | 211 170 0\n" },
    { "memfec-3/4",
      "212  91 0 | 221 172 0 | 211 206 0 | 205 137 0\n"
      "224  55 0 | 193 155 0 | 220 158 0 | 200 169 0\n"
      "163 152 0 | 193  98 0 | 155  76 0 | 220 122 0\n" },
    { "memfec-4/5",
      "142  71 0 | 218  97 0 | 194 178 0 | 212 151 0 | 223 200 0\n"
      "199 179 0 | 221 172 0 | 203  97 0 | 218 214 0 | 169  62 0\n"
      "226  71 0 | 220 200 0 | 217 209 0 | 206 148 0 | 224 160 0\n" },
} };

} // namespace gr::memfec

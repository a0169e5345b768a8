// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/files/layout_comments.h"

#include "code/files/number_lines.h"
#include "code/positions.h"
#include "code/systematic_code.h"

#include <algorithm>
#include <stdexcept>

namespace gr::memfec {

namespace {

//! The numbers on the line "# KEY: ...", each between `lowest` and `highest`.
std::vector<int>
layout_line(std::string_view text, const std::string& key, int lowest, int highest)
{
    const std::string start = "# " + key + ":";
    const auto at = text.find(start);
    if (at == std::string_view::npos)
        throw std::invalid_argument("its layout lacks the line '" + start + "'");
    const auto before = std::count(text.begin(), text.begin() + at, '\n');
    std::string_view rest = text.substr(at + start.size());
    rest = rest.substr(0, rest.find('\n'));
    if (rest.find_first_not_of(' ') == std::string_view::npos)
        return {};
    // Blank lines in front keep the line's number in any error.
    const number_lines line(std::string(before, '\n').append(rest));
    for (const int number : line.numbers())
        if (number < lowest || number > highest)
            line.refuse(0,
                        key + " holds " + std::to_string(number) + ", outside " +
                            std::to_string(lowest) + " to " + std::to_string(highest));
    return line.numbers();
}

std::vector<int>
layout_columns(std::string_view text, const std::string& key, int lowest, int highest)
{
    std::vector<int> columns = layout_line(text, key, lowest, highest);
    for (int& column : columns)
        --column;
    return columns;
}

std::vector<uint8_t>
layout_mask(std::string_view text, const std::string& key, std::size_t size)
{
    const std::vector<int> bits = layout_line(text, key, 0, 1);
    if (!bits.empty() && bits.size() != size)
        throw std::invalid_argument("its " + key + " needs " + std::to_string(size) +
                                    " bits, or none");
    return { bits.begin(), bits.end() };
}

} // namespace

bool has_layout_comments(std::string_view text)
{
    return text.find("# memfec layout") != std::string_view::npos;
}

code_structure code_with_layout(parity_check_matrix checks, std::string_view text)
{
    if (layout_line(text, "memfec layout", 1, max_matrix_side) != std::vector{ 1 })
        throw std::invalid_argument("its layout is not version 1; update gr-memfec");
    const auto information = layout_columns(text, "information", 1, checks.columns);
    const auto zeros = layout_columns(text, "shortened", 1, checks.columns);
    const auto sent = layout_columns(text, "sent", 0, checks.columns);
    if (information.empty() || sent.size() < information.size() ||
        sent.size() > max_matrix_side)
        throw std::invalid_argument("its layout needs 1 <= k <= n <= " +
                                    std::to_string(max_matrix_side));
    std::vector<int> known = information;
    known.insert(known.end(), zeros.begin(), zeros.end());
    check_positions(known, checks.columns, "its layout, with columns counted from 0,");

    code_structure code = systematic_code(std::move(checks), information, zeros);
    if (code.zero_columns != zeros)
        code.warnings.emplace_back(
            "its checks leave some parity bits free, and they were "
            "taken as zero");
    code.sent_columns = sent;
    code.information_mask = layout_mask(text, "information mask", information.size());
    code.sent_mask = layout_mask(text, "sent mask", sent.size());
    return code;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/standards/tables.h"

#include <charconv>
#include <stdexcept>
#include <string_view>

namespace gr::memfec {

number_table built_in_table(const std::string& name)
{
    static constexpr char text[] =
#include "code_tables.inc"
        ;
    const std::string_view all(text, sizeof text - 1);
    const std::string heading = "[" + name + "]\n";
    const auto start = all.find(heading);
    if (start == std::string_view::npos)
        throw std::logic_error("the table " + name + " is not built in");
    std::string_view body = all.substr(start + heading.size());
    body = body.substr(0, body.find_first_of("[#"));

    number_table table;
    std::vector<int> line;
    const char* const end = body.data() + body.size();
    for (const char* at = body.data(); at < end; ++at) {
        at = std::from_chars(at, end, line.emplace_back()).ptr;
        if (*at == '\n') {
            table.push_back(line);
            line.clear();
        }
    }
    return table;
}

block_rows built_in_block_rows(const std::string& name, int shifts, int choice)
{
    block_rows rows;
    for (const auto& line : built_in_table(name)) {
        auto& row = rows.emplace_back();
        for (std::size_t i = 0; i < line.size(); i += 1 + shifts)
            row.push_back({ line[i], line[i + 1 + choice] });
    }
    return rows;
}

} // namespace gr::memfec

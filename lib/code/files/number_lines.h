// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/matrix_tools.h"

#include <string>
#include <string_view>
#include <vector>

namespace gr::memfec {

//! The whole numbers of a text, line by line, without its comments, blank lines and
//! opening prose. Any other text is refused.
class number_lines
{
public:
    explicit number_lines(std::string_view text);

    int count() const { return static_cast<int>(d_line_numbers.size()); }
    //! The numbers on a line; 0 past the last line.
    int width(int line) const
    {
        return line < count() ? d_starts[line + 1] - d_starts[line] : 0;
    }
    row_view operator[](int line) const
    {
        return { d_numbers.data() + d_starts[line],
                 d_numbers.data() + d_starts[line + 1] };
    }
    int at(int line, int item) const { return d_numbers[d_starts[line] + item]; }

    const std::vector<int>& numbers() const { return d_numbers; }
    //! The line that numbers()[index] stands on; the last line, past the end.
    int line_of(std::size_t index) const;

    //! Throws std::invalid_argument, with the line's number in the file.
    [[noreturn]] void refuse(int line, const std::string& cause) const;

private:
    void read_line(std::string_view line, int line_number);

    std::vector<int> d_numbers;
    std::vector<int> d_starts = { 0 };
    std::vector<int> d_line_numbers;
    //! The empty cells that stand before every line's numbers.
    int d_indent = 0;
};

} // namespace gr::memfec

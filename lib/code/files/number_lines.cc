// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/files/number_lines.h"

#include <algorithm>
#include <charconv>
#include <climits>
#include <cmath>
#include <optional>
#include <stdexcept>

namespace gr::memfec {

namespace {

[[noreturn]] void refuse_line(int line_number, const std::string& cause)
{
    throw std::invalid_argument("line " + std::to_string(line_number) + ": " + cause);
}

std::string excerpt(std::string_view word)
{
    constexpr std::size_t longest = 24;
    return "'" + std::string(word.substr(0, longest)) +
           (word.size() > longest ? "...'" : "'");
}

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

//! Tables get pasted from spreadsheets and from program text.
bool is_separator(char letter)
{
    return !is_digit(letter) &&
           std::string_view(" ,;|\"'[]{}").find(letter) != std::string_view::npos;
}

std::optional<double> as_number(std::string_view word)
{
    // Standards print a dash for an empty block.
    if (word == "-")
        return -1;
    if (word.size() > 1 && word[0] == '+')
        word.remove_prefix(1);
    double value = 0;
    const auto read = std::from_chars(word.data(), word.data() + word.size(), value);
    if (read.ec != std::errc() || read.ptr != word.data() + word.size())
        return std::nullopt;
    return value;
}

//! A spreadsheet's error, such as #N/A, starts no comment.
std::string_view without_comment(std::string_view line)
{
    for (const char* error : { "#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NUM!", "#NAME?" })
        if (line.find(error) != std::string_view::npos)
            return line;
    for (const char* comment : { "#", "%", "//", "```" })
        line = line.substr(0, line.find(comment));
    return line;
}

//! Finds cells that would pass for no number or for two: an empty one, "2,386" or 2 386
//! in thousands, and 2,0 with a decimal comma. Returns the empty cells in front.
int check_cells(std::string_view line, int line_number)
{
    const auto many = [&](char mark) {
        return std::count(line.begin(), line.end(), mark) > 1;
    };
    const bool semicolons = many(';'), cells = semicolons || many(',');
    int leading = -1, marks = 0;
    bool in_quotes = false;
    for (std::size_t i = 0; i < line.size(); ++i) {
        in_quotes ^= line[i] == '"';
        const bool inside = i > 0 && i + 1 < line.size() && is_digit(line[i - 1]) &&
                            is_digit(line[i + 1]);
        if (inside &&
            (line[i] == ',' ? in_quotes || semicolons : line[i] == ' ' && cells))
            refuse_line(line_number,
                        "a comma or space stands inside a number; save the file without "
                        "thousands separators or decimal commas");
        marks += line[i] == ',' || line[i] == ';';
        if (is_separator(line[i]))
            continue;
        if (leading < 0)
            leading = marks;
        else if (marks > 1)
            refuse_line(line_number, "a cell is empty");
        marks = 0;
    }
    return leading;
}

} // namespace

number_lines::number_lines(std::string_view text)
{
    for (int line_number = 1; !text.empty(); ++line_number) {
        const std::size_t end = std::min(text.find('\n'), text.size());
        read_line(without_comment(text.substr(0, end)), line_number);
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    if (d_numbers.empty())
        throw std::invalid_argument("it holds no table of numbers");
}

void number_lines::read_line(std::string_view line, int line_number)
{
    int numbers = 0, words = 0;
    std::string fault;
    for (auto first = line.begin(), last = first;; first = last) {
        first = std::find_if_not(first, line.end(), is_separator);
        if (first == line.end())
            break;
        last = std::find_if(first, line.end(), is_separator);
        const std::string_view word(&*first, last - first);
        const auto value = as_number(word);
        ++(value ? numbers : words);
        if (value && *value == std::floor(*value) && std::abs(*value) <= INT_MAX)
            d_numbers.push_back(static_cast<int>(*value));
        else if (fault.empty())
            fault =
                excerpt(word) +
                (value && std::isfinite(*value) && std::abs(*value) > INT_MAX
                     ? " is too large: the limit is " + std::to_string(max_matrix_side) +
                           " bits and as many checks"
                     : " is not a whole number");
    }
    // A line that is mostly numbers is a damaged row, and must not be skipped as prose.
    if (count() == 0 && words >= numbers) {
        d_numbers.clear();
        return;
    }
    if (!fault.empty())
        refuse_line(line_number, fault);
    if (numbers == 0)
        return;
    const int indent = check_cells(line, line_number);
    if (count() > 0 && indent != d_indent)
        refuse_line(indent > d_indent ? line_number : d_line_numbers[0],
                    "a cell is empty");
    d_indent = indent;
    d_starts.push_back(static_cast<int>(d_numbers.size()));
    d_line_numbers.push_back(line_number);
}

int number_lines::line_of(std::size_t index) const
{
    const auto after =
        std::upper_bound(d_starts.begin(), d_starts.end() - 1, static_cast<int>(index));
    return static_cast<int>(after - d_starts.begin()) - 1;
}

void number_lines::refuse(int line, const std::string& cause) const
{
    refuse_line(d_line_numbers[std::min(line, count() - 1)], cause);
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/files/code_file.h"

#include "code/circulants.h"
#include "code/files/formats.h"
#include "code/files/layout_comments.h"
#include "code/files/text_file.h"
#include "code/systematic_code.h"

#include <boost/algorithm/string/case_conv.hpp>

#include <algorithm>
#include <stdexcept>

namespace gr::memfec {

namespace {

using std::to_string;

std::string market_banner(std::string_view text)
{
    text.remove_prefix(std::min(text.find_first_not_of(" \n"), text.size()));
    const std::string line = boost::to_lower_copy(
        std::string(text.substr(0, text.find('\n'))), std::locale::classic());
    const auto word = line.find("matrixmarket");
    return word != std::string::npos && word == line.find_first_not_of("% ") ? line : "";
}

bool all_as_wide(const number_lines& lines, int first)
{
    for (int line = first; line < lines.count(); ++line)
        if (lines.width(line) != lines.width(first))
            return false;
    return true;
}

//! Three numbers, one of which is the width of the rows below.
bool has_qc_header(const number_lines& lines)
{
    const int width = lines.width(1);
    return lines.width(0) == 3 && (width != 3 || lines.at(0, 0) == 3) &&
           (lines.count() == 1 || width == lines.at(0, 0) || width == lines.at(0, 1) ||
            (width > 3 && all_as_wide(lines, 1)));
}

//! Two sizes, perhaps with the rest of the file on the same line.
bool has_alist_header(const number_lines& lines)
{
    return lines.width(0) == 2 ||
           (lines.count() == 1 && lines.width(0) > 4 && lines.at(0, 0) > 1);
}

//! An alist with one number a line, but for its header. As column lists it would pass
//! for a useless code, with nearly every bit in just one check.
bool is_alist_in_one_column(const number_lines& lines)
{
    // Below this size, a repetition code looks just the same.
    constexpr int fewest_lines = 12;
    return lines.count() >= fewest_lines && lines.width(0) <= 2 && lines.width(1) <= 2 &&
           lines.width(2) == 1 && all_as_wide(lines, 2);
}

[[noreturn]] void ask_for_what_is_missing(const number_lines& lines)
{
    const auto& numbers = lines.numbers();
    const auto [lowest, highest] = std::minmax_element(numbers.begin(), numbers.end());
    if (*lowest >= 0 && *highest >= 2 * dvb_group)
        throw std::invalid_argument(
            "it looks like a DVB address table, which does not hold the codeword length; "
            "give length (--length), such as 16200 or 64800");
    if (*lowest < 0 || (all_as_wide(lines, 0) && lines.width(0) > lines.count()))
        throw std::invalid_argument(
            "it looks like a base matrix, which does not hold the "
            "lifting size; give lifting_size (--lifting-size)");
    lines.refuse(0,
                 "this starts no known format: an alist starts with n and m, a .qc file "
                 "with block columns, block rows and lifting size, and bare column lists "
                 "use every check from 1 up, none twice on a line");
}

//! The formats that need no option. Empty if the file is in none of them.
std::optional<matrix_file> read_complete_format(const number_lines& lines)
{
    const auto& numbers = lines.numbers();
    if (std::all_of(
            numbers.begin(), numbers.end(), [](int x) { return x == 0 || x == 1; }))
        return read_dense_matrix(lines);
    if (is_alist_in_one_column(lines))
        return read_alist(lines);
    if (auto file = read_column_lists(lines))
        return file;
    if (lines.width(0) == 3 && lines.width(1) == 2 && lines.at(0, 0) > 2 &&
        lines.at(0, 2) > 1)
        lines.refuse(0,
                     "it is a non-binary alist, over GF(" + to_string(lines.at(0, 2)) +
                         "); only binary codes are supported");
    if (has_qc_header(lines))
        return read_qc(lines);
    if (has_alist_header(lines))
        return read_alist(lines);
    return std::nullopt;
}

matrix_file read_any_format(const std::string& text, const code_options& options)
{
    const number_lines lines(text);
    const std::string banner = market_banner(text);
    if (options.lifting_size && options.length)
        throw std::invalid_argument("give lifting_size for a base matrix or length for a "
                                    "DVB address table, not both");
    const bool headed =
        !banner.empty() || has_qc_header(lines) || has_alist_header(lines);
    if (options.lifting_size && !headed)
        return read_base_matrix(lines, options.lifting_size);
    if (options.length && !headed)
        return read_dvb_table(lines, options.length);

    auto file =
        banner.empty() ? read_complete_format(lines) : read_matrix_market(lines, banner);
    if (!file)
        ask_for_what_is_missing(lines);
    if (options.length && options.length != file->checks.columns)
        throw std::invalid_argument("its own length is " +
                                    to_string(file->checks.columns) +
                                    "; length is only for a DVB address table");
    if (options.lifting_size &&
        !(file->circulants && file->circulants->size == options.lifting_size))
        throw std::invalid_argument("it states its own sizes; lifting_size is only for a "
                                    "base matrix without a header");
    return std::move(*file);
}

code_structure code_without_layout(matrix_file& file)
{
    code_structure code = systematic_code(std::move(file.checks));
    const int k = static_cast<int>(code.information_columns.size());
    code.sent_columns = complement(file.punctured_columns, code.checks->columns);
    if (static_cast<int>(code.sent_columns.size()) < k)
        throw std::invalid_argument("its puncturing line leaves fewer bits than the " +
                                    to_string(k) + " information bits");
    // With full rank, the other reading would leave no information, and so is not meant.
    if (file.turned && code.checks->columns - k < code.checks->rows())
        code.warnings.emplace_back(
            "its header gives fewer bits than checks, so the two were taken as swapped; "
            "use Matrix Market for a code that really has more checks than bits");
    return code;
}

} // namespace

code_structure parse_code_file(std::string_view bytes, const code_options& options)
{
    const std::string text = plain_text(bytes);
    matrix_file file = read_any_format(text, options);
    code_structure code = has_layout_comments(text)
                              ? code_with_layout(std::move(file.checks), text)
                              : code_without_layout(file);
    code.circulants = file.circulants
                          ? std::make_shared<const quasi_cyclic_form>(*file.circulants)
                          : find_circulants(*code.checks);
    code.warnings.insert(code.warnings.end(), file.warnings.begin(), file.warnings.end());
    return code;
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/files/number_lines.h"
#include "code/parity_check_matrix.h"
#include "code/quasi_cyclic_form.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// One reader for each format. Each refuses what it cannot read, naming line and cause.

namespace gr::memfec {

//! What a code file says.
struct matrix_file {
    parity_check_matrix checks;
    std::optional<quasi_cyclic_form> circulants = std::nullopt;
    std::vector<int> punctured_columns = {};
    std::vector<std::string> warnings = {};
    //! The file had more checks than bits, so they were taken to be swapped.
    bool turned = false;
};

//! MacKay's alist: sizes, degrees, each column's rows, and perhaps each row's columns.
matrix_file read_alist(const number_lines& lines);

//! Each column's rows and nothing else. Empty if the lines cannot be that.
std::optional<matrix_file> read_column_lists(const number_lines& lines);

//! AFF3CT's .qc: block columns, block rows and size, shifts, and perhaps puncturing.
matrix_file read_qc(const number_lines& lines);

//! Shifts alone, negative for an empty block.
matrix_file read_base_matrix(const number_lines& lines, int lifting_size);

//! The matrix itself, as zeros and ones.
matrix_file read_dense_matrix(const number_lines& lines);

matrix_file read_dvb_table(const number_lines& lines, int length);

//! `banner` is the file's first line, in lower case.
matrix_file read_matrix_market(const number_lines& lines, std::string_view banner);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parity_check_matrix.h"
#include "code/quasi_cyclic_form.h"

#include <gnuradio/memfec/api.h>

#include <memory>

namespace gr::memfec {

//! The bits that share one line of a DVB address table.
constexpr int dvb_group = 360;

using block_rows = std::vector<std::vector<quasi_cyclic_form::circulant>>;

//! A grid of circulants in the matrix's own order. Shifts are taken modulo `size`.
quasi_cyclic_form circulant_grid(block_rows rows, int block_columns, int size);

//! The matrix, with its rows in the form's order.
parity_check_matrix expand(const quasi_cyclic_form& form);

//! The largest circulants of size 4 or more in the matrix as it stands, or else DVB's
//! after reordering. Null if there are none.
MEMFEC_API std::shared_ptr<const quasi_cyclic_form>
find_circulants(const parity_check_matrix& checks);

//! The matrix of a DVB address table (EN 302 307-1, 5.3.2), for this codeword length.
//! Each line serves `group` information bits.
parity_check_matrix dvb_matrix(const std::vector<std::vector<int>>& addresses,
                               int length,
                               int group = dvb_group);

} // namespace gr::memfec

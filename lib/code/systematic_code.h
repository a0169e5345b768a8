// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_structure.h"

#include <gnuradio/memfec/code.h>

#include <vector>

namespace gr::memfec {

//! The whole code of a matrix, sent in column order, with its information as early as
//! the matrix allows.
MEMFEC_API code_structure systematic_code(parity_check_matrix checks);

/*!
 * The code with these information columns and these columns fixed at zero.
 *
 * Any other column that the checks leave free is fixed at zero too, and joins
 * `zero_columns`. Every column but the given zero ones is sent, in order; the caller may
 * edit `sent_columns`. Throws if the checks tie the information columns to each other.
 */
MEMFEC_API code_structure systematic_code(parity_check_matrix checks,
                                          std::vector<int> information_columns,
                                          std::vector<int> zero_columns = {});

//! The same for a grid of circulants, which the code keeps.
code_structure systematic_code(quasi_cyclic_form form,
                               std::vector<int> information_columns,
                               std::vector<int> zero_columns = {});

inline code make_code(code_structure structure)
{
    return code(std::make_shared<const code_structure>(std::move(structure)));
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/parity_check_matrix.h"

#include <vector>

namespace gr::memfec {

/*!
 * The candidates that are not a sum of later candidates; both lists ascend.
 *
 * These carry a code's parity, so its information stands as early as it can. The rule
 * depends on the code alone, and not on how its checks are written or eliminated.
 */
std::vector<int> last_independent_columns(const parity_check_matrix& checks,
                                          const std::vector<int>& candidates);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/density_evolution.h"

namespace gr::memfec {

//! Throws for a number of iterations or an error rate that is out of range.
void check_goal(const threshold_options& options);

//! The flooding passes that stand for one iteration. A layered iteration goes about as
//! far as two; where the number of iterations is free, any number gives the same end.
int passes_per_iteration(const threshold_options& options);

//! Evolves until the errors vanish, which gives true, or until nothing changes.
bool errors_vanish(density_evolution& state, const stage_responses& stages);

//! Zero where the error rate is reached in just the iterations allowed, and positive
//! where fewer will do. It is smooth, and nearly linear in Eb/N0.
double iteration_margin(density_evolution state,
                        const stage_responses& stages,
                        const threshold_options& options);

} // namespace gr::memfec

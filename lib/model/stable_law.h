// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/noise_model.h>

#include <vector>

// Symmetric alpha-stable noise (thesis 5.1.1.1) is exactly a Gaussian whose variance is
// drawn for each sample from the positive stable law of index alpha / 2.

namespace gr::memfec {

//! The factor on sigma for one sample, from two uniform draws in (0, 1).
double stable_scale(double alpha, double first_uniform, double second_uniform);

//! The law as at most 16 Gaussians, for likelihoods. Good out to several hundred sigma.
std::vector<noise_model::component> stable_mixture(double sigma, double alpha);

} // namespace gr::memfec

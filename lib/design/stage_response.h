// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/density_grid.h"

#include <functional>

namespace gr::memfec {

//! One density for each class of bits that a stage tells apart: those that are sent, and
//! then any that are punctured.
using class_densities = std::vector<llr_density>;

//! What a source or channel stage does to densities.
struct stage_response {
    //! The densities of its messages when it is told nothing.
    class_densities unaided;
    //! The same for priors of given densities. Empty if priors make no difference.
    std::function<class_densities(const class_densities&)> aided;

    //! For the bits sent, when all classes have the same priors.
    llr_density answer_to(const llr_density& priors) const
    {
        return aided ? aided(class_densities(unaided.size(), priors))[0] : unaided[0];
    }
};

struct stage_responses {
    stage_response source;
    stage_response channel;
};

//! A cheap stand-in. The stage is asked only about Gaussian priors on a lattice, each
//! once at most; others get answers interpolated at their entropy. The grid must outlive
//! it.
stage_response tabulated(const stage_response& stage, const density_grid& grid);

//! Answers as `second` for a share of the bits, and as `first` for the rest.
stage_response
blended(const stage_response& first, const stage_response& second, double share);

} // namespace gr::memfec

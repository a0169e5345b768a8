// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/density_grid.h"

#include <functional>

namespace gr::memfec {

//! What a source or channel stage does to densities.
struct stage_response {
    //! The density of its messages when it is told nothing.
    llr_density unaided;
    //! The same for priors of a given density. Empty if priors make no difference.
    std::function<llr_density(const llr_density&)> aided;

    llr_density operator()(const llr_density& priors) const
    {
        return aided ? aided(priors) : unaided;
    }
};

struct stage_responses {
    stage_response source;
    stage_response channel;
};

//! A cheap stand-in: the stage is asked once for each of some Gaussian priors, and other
//! priors get the answers interpolated at their entropy. The grid must outlive it.
stage_response tabulated(const stage_response& stage, const density_grid& grid);

//! Answers as `second` for a share of the bits, and as `first` for the rest.
stage_response
blended(const stage_response& first, const stage_response& second, double share);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/channel/linear_equalizer.h"
#include "receiver/channel/state_smoother.h"

namespace gr::memfec {

//! Tracks the noise states beside a linear equaliser, which has no trellis to hold them.
//! What is still unknown of the symbols counts as more Gaussian noise.
class impulse_weigher
{
public:
    impulse_weigher(const channel_plan& plan, const trellis_kernels<float>& kernels);

    //! Returns the [samples][states] posteriors.
    const std::vector<float>& posteriors(const waveform& residual,
                                         const soft_symbols& symbols);

private:
    const channel_plan& d_plan;
    trellis_model d_model;
    std::vector<float> d_leaving_costs;
    state_smoother d_smoother;
    std::vector<float> d_metrics;
};

} // namespace gr::memfec

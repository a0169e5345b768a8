// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/channel/channel_plan.h"
#include "receiver/channel/waveform.h"

#include <memory>

namespace gr::memfec {

//! The mean and the variance of each symbol, given what is believed of its bits.
struct soft_symbols {
    waveform means;
    std::vector<float> variances;

    explicit soft_symbols(const channel_plan& plan)
        : means(plan.samples, plan.complex), variances(plan.samples)
    {
    }
    //! Null priors leave every symbol open.
    void estimate(const channel_plan& plan, const std::vector<float>* priors);
};

//! The linear MMSE estimate of each symbol from the whole frame and the other symbols'
//! priors. Zero forcing is its limit for symbols of unbounded variance.
class linear_equalizer
{
public:
    virtual ~linear_equalizer() = default;

    //! `residual` is the samples less the symbols' means, and has noise of
    //! `noise_variances` in each real dimension. Writes each estimate, and the slope of
    //! its Gaussian cost.
    virtual void equalize(const waveform& residual,
                          const std::vector<float>& noise_variances,
                          const soft_symbols& symbols,
                          waveform& estimates,
                          float* slopes) = 0;

    static std::unique_ptr<linear_equalizer> make(const channel_plan& plan);
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/channel/noise_chain.h"
#include "receiver/channel/waveform.h"

namespace gr::memfec {

//! Clips large samples, or blanks them. What is left counts as signal in Gaussian noise.
class limiter
{
public:
    //! A level of 0 picks the one that leaves the most information in that Gaussian view.
    limiter(bool blanks,
            float level,
            const noise_chain& noise,
            const std::vector<std::complex<float>>& taps,
            const std::vector<std::complex<float>>& points);

    //! Of the noise and distortion after apply(), in each real dimension.
    double variance() const { return d_variance; }

    //! Also restores the signal's gain. A blanked sample becomes NaN.
    void apply(waveform& samples) const;

private:
    bool d_blanks;
    float d_level = 0.0F;
    float d_signal_gain = 1.0F;
    double d_variance = 1.0;
};

} // namespace gr::memfec

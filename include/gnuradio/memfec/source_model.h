// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <vector>

namespace gr::memfec {

//! The statistics of the information bits. Immutable.
class MEMFEC_API source_model
{
public:
    //! P(next bit is 0 | state) for 2^order states; the newest bit is the state's lowest.
    static source_model markov(const std::vector<double>& probabilities);

    int order() const;
    const std::vector<double>& probabilities() const { return d_probabilities; }
    //! The long-run probability of each state.
    const std::vector<double>& steady_state() const { return d_steady_state; }
    //! In bits per bit.
    double entropy_rate() const;

private:
    source_model() = default;

    std::vector<double> d_probabilities;
    std::vector<double> d_steady_state;
};

} // namespace gr::memfec

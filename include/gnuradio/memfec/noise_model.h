// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>

#include <vector>

namespace gr::memfec {

//! Noise as a hidden Markov chain of states. Immutable.
class MEMFEC_API noise_model
{
public:
    //! One zero-mean Gaussian of a state's density; sigma is for each real dimension.
    struct component {
        double weight;
        double sigma;
    };

    static noise_model gaussian(double sigma);
    static noise_model class_a(double sigma,
                               double impulsive_index,
                               double gamma,
                               double burst_length,
                               int terms = 2);
    static noise_model hmm(const std::vector<double>& sigmas,
                           const std::vector<std::vector<double>>& transitions);
    static noise_model
    gilbert_elliott(double p_good, double p_bad, double good_to_bad, double bad_to_good);

    int states() const { return static_cast<int>(d_steady_state.size()); }
    //! [from][to]; rows sum to 1.
    const std::vector<std::vector<double>>& transitions() const { return d_transitions; }
    const std::vector<double>& steady_state() const { return d_steady_state; }

    //! Each state's density, as a Gaussian mixture. Empty if the noise flips signs.
    const std::vector<std::vector<component>>& densities() const { return d_densities; }
    //! Each state's probability of flipping a sample's sign. Empty if the noise adds.
    const std::vector<double>& flip_probabilities() const { return d_flip_probabilities; }

private:
    noise_model() = default;

    std::vector<std::vector<double>> d_transitions;
    std::vector<double> d_steady_state;
    std::vector<std::vector<component>> d_densities;
    std::vector<double> d_flip_probabilities;
};

} // namespace gr::memfec

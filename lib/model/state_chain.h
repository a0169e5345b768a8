// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/random_stream.h"

#include <gnuradio/memfec/noise_model.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! Walks a noise model's Markov chain, a whole run of one state at a time.
class state_chain
{
public:
    state_chain(const noise_model& model, const random_stream& draws);

    //! Starts afresh from the steady state, with draws of this sample number and later.
    void restart(uint64_t sample);
    //! Carries on from the present state, if the model has as many.
    void set_model(const noise_model& model);

    //! Takes `count` steps, and calls visit(state, first, last) for each run among them.
    template <class Visit>
    void walk(std::size_t count, Visit visit)
    {
        for (std::size_t first = 0; first < count;) {
            if (d_steps_left == 0)
                start_run();
            const std::size_t steps = std::min<uint64_t>(d_steps_left, count - first);
            visit(d_state, first, first + steps);
            d_steps_left -= steps;
            first += steps;
        }
    }

private:
    //! The two random numbers of a run.
    struct run_draw {
        uint32_t word;
        float exponential;
    };

    void start_run();
    //! How many more steps stay in the present state.
    uint64_t stay_for(run_draw run) const;
    run_draw draw();

    int d_states = 0;
    //! Cumulative word thresholds: a row for leaving each state, then the steady state.
    std::vector<uint64_t> d_thresholds;
    //! For each state, -1 / ln(the chance to stay).
    std::vector<double> d_mean_stays;
    //! d_states before the first step.
    int d_state = 0;
    uint64_t d_steps_left = 0;

    random_stream d_draws;
    uint64_t d_next_run = 0;
    //! The group of draws that holds the next, unless it is stale.
    std::array<run_draw, 32> d_runs{};
    bool d_runs_are_stale = true;
};

} // namespace gr::memfec

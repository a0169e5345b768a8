// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/window/window_graph.h"
#include "receiver/window/window_settings.h"

#include <vector>

namespace gr::memfec {

//! Decides which checks are updated when. Section numbers are those of Velumani's thesis.
class window_schedule
{
public:
    window_schedule(const check_polynomials& code, const window_settings& settings);

    const window_settings& settings() const { return d_settings; }

    //! How far behind a stream's head its bits are final.
    int lag() const;
    //! Checks to update between runs of the source and channel stages.
    int checks_between_stages() const
    {
        return d_settings.method == window_method::pipeline ? d_settings.size : 1;
    }

    //! Takes the window over a whole frame.
    void decode_frame(window_graph& graph, int64_t blocks, int64_t checks) const;

    //! The work that is due when the window of a stream has moved on to end at `head`.
    void advance(window_graph& graph, int64_t head) const;
    //! The work that is left when a stream ends at `end`, less than a step past `head`.
    void finish(window_graph& graph, int64_t head, int64_t end) const;

private:
    //! A place of the window. At a frame's far edge all its checks must hold (4.2).
    struct place {
        block_range checks;
        sweep direction;
        bool at_edge;
    };

    place forward_place(int64_t first, int64_t blocks, int64_t checks) const;
    int64_t last_position(int64_t blocks) const;

    int64_t first_objection(window_graph& graph, const place& window) const;
    int64_t first_target_failure(window_graph& graph, int64_t target, int64_t end) const;
    bool settle(window_graph& graph, const place& window, int iterations) const;

    void slide(window_graph& graph, int64_t blocks, int64_t checks, int iterations) const;
    void slide_back(window_graph& graph,
                    block_range positions,
                    int64_t checks,
                    int iterations) const;
    void left_right_left(window_graph& graph, int64_t blocks, int64_t checks) const;
    void zigzag(window_graph& graph, int64_t blocks, int64_t checks) const;
    void pipeline_step(window_graph& graph, int64_t head, int64_t checks) const;

    window_settings d_settings;
    int d_memory;
    //! By the phase of the first target block: the distances from it to the checks that
    //! join a target bit, but belong to no target block.
    std::vector<std::vector<int>> d_later_targets;
};

} // namespace gr::memfec

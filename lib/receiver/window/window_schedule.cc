// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/window/window_schedule.h"

#include <algorithm>

namespace gr::memfec {

window_schedule::window_schedule(const check_polynomials& code,
                                 const window_settings& settings)
    : d_settings(settings), d_memory(code.memory), d_later_targets(code.period())
{
    for (int phase = 0; phase < code.period(); ++phase)
        for (int distance = settings.step; distance < settings.step + d_memory;
             ++distance) {
            const auto& taps = code.taps(phase + distance);
            if (std::any_of(taps.begin(), taps.end(), [&](const auto& tap) {
                    return tap.delay <= distance && distance - tap.delay < settings.step;
                }))
                d_later_targets[phase].push_back(distance);
        }
}

int window_schedule::lag() const
{
    if (d_settings.method != window_method::pipeline)
        return d_settings.size - d_settings.step;
    return (d_settings.iterations - 1) * (d_settings.size / d_settings.iterations) +
           d_memory;
}

int64_t window_schedule::last_position(int64_t blocks) const
{
    const int64_t step = d_settings.step;
    return (std::max<int64_t>(blocks - d_settings.size, 0) + step - 1) / step * step;
}

window_schedule::place
window_schedule::forward_place(int64_t first, int64_t blocks, int64_t checks) const
{
    const bool at_edge = first + d_settings.size >= blocks;
    return { { first, at_edge ? checks : first + d_settings.size },
             sweep::forward,
             at_edge };
}

int64_t window_schedule::first_target_failure(window_graph& graph,
                                              int64_t target,
                                              int64_t end) const
{
    const int64_t reach = std::min(target + d_settings.step + d_memory, end);
    const int64_t failure = graph.first_failure({ target, reach });
    if (failure == reach)
        return end;
    if (failure < target + d_settings.step)
        return failure;
    for (const int distance : d_later_targets[target % d_later_targets.size()]) {
        const int64_t check = target + distance;
        if (check >= failure && check < reach && !graph.holds(check))
            return check;
    }
    return end;
}

//! The first failing check of those that the stop rule names, or the window's end (4.4).
int64_t window_schedule::first_objection(window_graph& graph, const place& window) const
{
    const auto [first, end] = window.checks;
    if (window.at_edge)
        return graph.first_failure(window.checks);
    const bool forward = window.direction == sweep::forward;
    if (d_settings.stop == window_stop::target)
        return first_target_failure(
            graph, forward ? first : end - d_memory - d_settings.step, end);
    // Checks within one memory of the leading edge join bits that lack other checks yet.
    const block_range complete = forward ? block_range{ first, end - d_memory }
                                         : block_range{ first + d_memory, end };
    const int64_t failure = graph.first_failure(complete);
    return failure < complete.end ? failure : end;
}

//! Iterates until the stop rule is met; false if it never is.
bool window_schedule::settle(window_graph& graph,
                             const place& window,
                             int iterations) const
{
    for (int done = 0;; ++done) {
        const int64_t objection = first_objection(graph, window);
        if (objection == window.checks.end)
            return true;
        if (done == iterations)
            return false;
        block_range checks = window.checks;
        if (d_settings.method == window_method::adaptive)
            checks.first = std::max(checks.first, objection - d_memory);
        graph.update(checks, window.direction);
    }
}

// 4.2
void window_schedule::slide(window_graph& graph,
                            int64_t blocks,
                            int64_t checks,
                            int iterations) const
{
    for (int64_t first = 0; first <= last_position(blocks); first += d_settings.step)
        settle(graph, forward_place(first, blocks, checks), iterations);
}

// 4.3, configuration II: the mirror image of the way forward.
void window_schedule::slide_back(window_graph& graph,
                                 block_range positions,
                                 int64_t checks,
                                 int iterations) const
{
    for (int64_t first = positions.end - 1; first >= positions.first;
         first -= d_settings.step) {
        const bool at_edge = first < positions.first + d_settings.step;
        const int64_t end = std::min(first + d_settings.size, checks);
        const int64_t start = std::max<int64_t>(end - d_settings.size, 0);
        settle(graph, { { start, end }, sweep::backward, at_edge }, iterations);
    }
}

// 4.3
void window_schedule::left_right_left(window_graph& graph,
                                      int64_t blocks,
                                      int64_t checks) const
{
    const int back = d_settings.iterations / 2;
    slide(graph, blocks, checks, d_settings.iterations - back);
    if (d_settings.method == window_method::lrl2)
        return slide_back(graph, { 0, last_position(blocks) + 1 }, checks, back);
    for (int64_t first = last_position(blocks); first >= 0; first -= d_settings.step)
        settle(graph, forward_place(first, blocks, checks), back);
}

// 4.1: once the window has a memory of decoded blocks behind it again, it goes back over
// the stretch where it failed.
void window_schedule::zigzag(window_graph& graph, int64_t blocks, int64_t checks) const
{
    std::optional<block_range> failed;
    for (int64_t first = 0; first <= last_position(blocks); first += d_settings.step) {
        const place window = forward_place(first, blocks, checks);
        if (!settle(graph, window, d_settings.iterations))
            failed = block_range{ failed ? failed->first : first, first + 1 };
        if (failed && (window.at_edge || first >= failed->end + d_memory)) {
            slide_back(
                graph, { failed->first, first + 1 }, checks, d_settings.iterations);
            failed.reset();
        }
    }
}

// 2.3.2: each processor does one iteration on the checks that have just reached it.
void window_schedule::pipeline_step(window_graph& graph,
                                    int64_t head,
                                    int64_t checks) const
{
    const int spacing = d_settings.size / d_settings.iterations;
    const int64_t known = std::min(head, checks);
    for (int processor = 0; processor < d_settings.iterations; ++processor) {
        const int64_t end = head - int64_t{ processor } * spacing;
        const block_range due{ std::max<int64_t>(end - d_settings.step, 0),
                               std::min(end, checks) };
        if (due.first >= due.end)
            continue;
        if (d_settings.stop && due.end + d_memory <= known) {
            const place reach{ { due.first, due.end + d_memory }, sweep::forward, false };
            if (first_objection(graph, reach) == reach.checks.end)
                continue;
        }
        graph.update(due, sweep::forward);
    }
}

void window_schedule::decode_frame(window_graph& graph,
                                   int64_t blocks,
                                   int64_t checks) const
{
    switch (d_settings.method) {
    case window_method::base:
    case window_method::adaptive:
        return slide(graph, blocks, checks, d_settings.iterations);
    case window_method::lrl1:
    case window_method::lrl2:
        return left_right_left(graph, blocks, checks);
    case window_method::zigzag:
        return zigzag(graph, blocks, checks);
    case window_method::pipeline:
        return finish(graph, 0, checks);
    }
}

void window_schedule::advance(window_graph& graph, int64_t head) const
{
    if (d_settings.method == window_method::pipeline)
        return pipeline_step(graph, head, head);
    // While the window fills, an adaptive one works ahead; the others wait.
    const int64_t first = head - d_settings.size;
    if (first >= 0 || (d_settings.method == window_method::adaptive &&
                       head >= d_memory + d_settings.step))
        settle(graph,
               { { std::max<int64_t>(first, 0), head }, sweep::forward, false },
               d_settings.iterations);
}

void window_schedule::finish(window_graph& graph, int64_t head, int64_t end) const
{
    if (d_settings.method == window_method::pipeline) {
        while (head < end + d_settings.size)
            pipeline_step(graph, head += d_settings.step, end);
        return;
    }
    // The last bits get as many iterations as they would if the stream went on.
    for (int64_t first = head + d_settings.step - d_settings.size; first < end;
         first += d_settings.step)
        if (settle(graph,
                   { { std::max<int64_t>(first, 0), end }, sweep::forward, true },
                   d_settings.iterations))
            return;
}

} // namespace gr::memfec

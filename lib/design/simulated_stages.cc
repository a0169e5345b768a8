// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/simulated_stages.h"

#include "design/memoryless_channel.h"
#include "design/trellis_frames.h"
#include "model/random_stream.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <stdexcept>

namespace gr::memfec {

namespace {

constexpr int stage_symbols = 1 << 18;
constexpr int most_channel_stage_branches = 1024;
//! Past this, running a trellis in every iteration would take minutes.
constexpr int most_untabled_branches = 256;
constexpr int most_source_stage_branches = 2 << source_model::max_order;

//! Replaces answers by what the earlier bits alone say: the thesis's (3.6).
void predict_from_the_past(const trellis_frames& frames,
                           const float* forward,
                           std::vector<float>& answers)
{
    const int states = frames.model.shape.states(), lanes = frames.lanes();
    for (int step = 0; step < frames.steps; ++step) {
        float weights[2][max_lanes] = {};
        for (int branch = 0; branch < 2 * states; ++branch) {
            const float* const before = &forward[(step * states + branch / 2) * lanes];
            const float* const metric = &frames.metrics[frames.metric_row(branch, step)];
            for (int lane = 0; lane < lanes; ++lane)
                weights[branch % 2][lane] += before[lane] * metric[lane];
        }
        for (int lane = 0; lane < lanes; ++lane)
            answers[step * lanes + lane] = std::log(weights[1][lane] / weights[0][lane]);
    }
}

class simulated_stage
{
public:
    template <class Draw>
    simulated_stage(const frame_plan& plan, Draw draw, const density_grid& grid)
        : d_grid(grid), d_class_at(plan.steps)
    {
        const random_stream stream(1, "design priors");
        for (int first = 0; first < plan.frames; first += d_groups.back().lanes()) {
            const trellis_frames& frames = d_groups.emplace_back(draw(first, plan.steps));
            const std::size_t length = frames.bits.size() / frames.lanes();
            std::vector<uint32_t> words(frames.bits.size());
            stream.words(first * length, words.size(), words.data());
            auto& ranks = d_ranks.emplace_back(words.size());
            for (std::size_t i = 0; i < words.size(); ++i)
                ranks[i % length * frames.lanes() + i / length] = words[i] >> 16;
        }
    }

    int branches() const { return d_groups[0].model.shape.branches(); }
    std::size_t classes() const { return d_classes; }
    void look_back_only() { d_looks_back_only = true; }

    void puncture(double share)
    {
        d_classes = 2;
        // The offset keeps rounding from moving a bit to the other class.
        const auto before = [&](int step) { return std::floor((step + 0.25) * share); };
        for (int step = 0; step < d_groups[0].steps; ++step)
            d_class_at[step] = before(step + 1) > before(step);
    }

    class_densities answer(const class_densities& prior_densities) const
    {
        std::vector<std::vector<float>> quantiles;
        for (const llr_density& density : prior_densities)
            quantiles.push_back(d_grid.quantiles(density, 1 << 16));
        std::vector<std::vector<int>> counts(d_classes, std::vector<int>(bins + 1));
        const int steps = d_groups[0].steps;
        const std::size_t row = d_groups[0].bits.size() / steps;
        std::vector<float> priors(steps * row), answers, forward;
        trellis_runner<float> runner = d_groups[0].runner();

        for (std::size_t group = 0; group < d_groups.size(); ++group) {
            const trellis_frames& frames = d_groups[group];
            for (int step = 0; step < steps; ++step) {
                const std::vector<float>& llrs = quantiles[d_class_at[step]];
                for (std::size_t i = step * row; i < (step + 1) * row; ++i)
                    priors[i] = llrs[d_ranks[group][i]] * (2 * frames.bits[i] - 1);
            }
            frames.run(runner, priors, answers, d_looks_back_only ? &forward : nullptr);
            if (d_looks_back_only)
                predict_from_the_past(frames, forward.data(), answers);
            for (int step = frame_plan::margin; step < steps - frame_plan::margin; ++step)
                for (std::size_t i = step * row; i < (step + 1) * row; ++i)
                    ++counts[d_class_at[step]][bin_of(answers[i])];
        }
        class_densities densities;
        for (const std::vector<int>& histogram : counts)
            densities.push_back(density_of(histogram));
        return densities;
    }

private:
    static constexpr int bins_per_unit = 128;
    static constexpr int bins = 30 * bins_per_unit;

    static int bin_of(float llr)
    {
        return static_cast<int>(
            std::min<float>(bins, std::abs(llr) * bins_per_unit + 0.5F));
    }

    llr_density density_of(const std::vector<int>& histogram) const
    {
        llr_density density = d_grid.empty();
        for (int bin = 0; bin <= bins; ++bin)
            if (histogram[bin] > 0)
                d_grid.add(density, double(bin) / bins_per_unit, histogram[bin]);
        return density / density.sum();
    }

    const density_grid& d_grid;
    std::size_t d_classes = 1;
    std::vector<uint8_t> d_class_at;
    std::vector<trellis_frames> d_groups;
    //! Which quantile each bit's prior is. Fixed, so that answers vary smoothly.
    std::vector<std::vector<uint16_t>> d_ranks;
    bool d_looks_back_only = false;
};

stage_response response_of(const std::shared_ptr<const simulated_stage>& stage,
                           const density_grid& grid)
{
    const stage_response response{
        stage->answer(class_densities(stage->classes(), grid.ignorance())),
        [stage](const class_densities& priors) { return stage->answer(priors); }
    };
    return stage->branches() > most_untabled_branches ? tabulated(response, grid)
                                                      : response;
}

} // namespace

stage_response source_response(const design_link& link,
                               double punctured_share,
                               const threshold_options& options,
                               const density_grid& grid)
{
    const bool forward = options.source_method == source_method::forward;
    if (!forward && options.source_method != source_method::bcjr)
        throw std::invalid_argument(
            "density evolution takes the source methods bcjr and forward");
    if (!link.source)
        return { { grid.ignorance() }, {} };
    const auto stage = std::make_shared<simulated_stage>(
        frame_plan(2 << link.source->order(), most_source_stage_branches, stage_symbols),
        [&](int first, int steps) {
            return draw_source_frames(*link.source, first, steps);
        },
        grid);
    if (forward)
        stage->look_back_only();
    // A very rare class would have no bit in a frame.
    if (punctured_share > 0)
        stage->puncture(std::clamp(punctured_share, 0.01, 0.99));
    return response_of(stage, grid);
}

stage_response channel_response(const design_link& link,
                                const threshold_options& options,
                                const density_grid& grid)
{
    if (auto density = memoryless_density(link, false, grid))
        return { { *density }, {} };
    stage_response response = response_of(
        std::make_shared<simulated_stage>(
            frame_plan(
                channel_branches(link, {}), most_channel_stage_branches, stage_symbols),
            [&](int first, int steps) {
                return draw_channel_frames(link, {}, first, steps);
            },
            grid),
        grid);
    if (!options.iterate_channel)
        response.aided = nullptr;
    return response;
}

} // namespace gr::memfec

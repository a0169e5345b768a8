// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/stage_response.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <memory>
#include <utility>

namespace gr::memfec {

namespace {

void add_answers(class_densities& total, const class_densities& answers, double weight)
{
    total.resize(answers.size(), llr_density(answers[0].size()));
    for (std::size_t kind = 0; kind < answers.size(); ++kind)
        total[kind] += answers[kind] * weight;
}

class answer_table
{
public:
    answer_table(stage_response stage, const density_grid& grid)
        : d_stage(std::move(stage)), d_grid(grid)
    {
        for (int level = 0; level <= intervals; ++level)
            d_gaussians.push_back(grid.gaussian(double(level) / intervals));
    }

    class_densities interpolate(const class_densities& priors)
    {
        class_densities total;
        std::vector<int> levels(priors.size());
        for (int corner = 0; corner < 1 << priors.size(); ++corner) {
            double weight = 1;
            for (std::size_t kind = 0; kind < priors.size(); ++kind) {
                const double place = (1 - d_grid.entropy(priors[kind])) * intervals;
                const int below = std::clamp(static_cast<int>(place), 0, intervals - 1);
                levels[kind] = below + (corner >> kind & 1);
                weight *= std::max(0.0, 1 - std::abs(place - levels[kind]));
            }
            add_answers(total, answers_at(levels), weight);
        }
        return total;
    }

private:
    static constexpr int intervals = 16;

    const class_densities& answers_at(const std::vector<int>& levels)
    {
        class_densities& answers = d_answers[levels];
        if (answers.empty()) {
            class_densities priors;
            for (const int level : levels)
                priors.push_back(d_gaussians[level]);
            answers = d_stage.aided(priors);
        }
        return answers;
    }

    const stage_response d_stage;
    const density_grid& d_grid;
    std::vector<llr_density> d_gaussians;
    std::map<std::vector<int>, class_densities> d_answers;
};

} // namespace

stage_response tabulated(const stage_response& stage, const density_grid& grid)
{
    if (!stage.aided)
        return stage;
    const auto table = std::make_shared<answer_table>(stage, grid);
    return { stage.unaided, [table](const class_densities& priors) {
                return table->interpolate(priors);
            } };
}

stage_response
blended(const stage_response& first, const stage_response& second, double share)
{
    const auto blend = [share](const class_densities& one, const class_densities& other) {
        class_densities total;
        add_answers(total, one, 1 - share);
        add_answers(total, other, share);
        return total;
    };
    if (!first.aided || !second.aided)
        return { blend(first.unaided, second.unaided), {} };
    return { blend(first.unaided, second.unaided), [=](const class_densities& priors) {
                return blend(first.aided(priors), second.aided(priors));
            } };
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/stage_response.h"

#include <algorithm>
#include <memory>

namespace gr::memfec {

stage_response tabulated(const stage_response& stage, const density_grid& grid)
{
    if (!stage.aided)
        return stage;
    constexpr int intervals = 16;
    const auto answers = std::make_shared<std::vector<llr_density>>();
    for (int i = 0; i <= intervals; ++i)
        answers->push_back(stage(grid.gaussian(double(i) / intervals)));
    return { stage.unaided, [answers, &grid](const llr_density& priors) -> llr_density {
                const double place = (1 - grid.entropy(priors)) * intervals;
                const int below = std::clamp(static_cast<int>(place), 0, intervals - 1);
                const double share = std::clamp(place - below, 0.0, 1.0);
                return (*answers)[below] * (1 - share) + (*answers)[below + 1] * share;
            } };
}

stage_response
blended(const stage_response& first, const stage_response& second, double share)
{
    stage_response blend{ first.unaided * (1 - share) + second.unaided * share, {} };
    if (first.aided || second.aided)
        blend.aided = [=](const llr_density& priors) -> llr_density {
            return first(priors) * (1 - share) + second(priors) * share;
        };
    return blend;
}

} // namespace gr::memfec

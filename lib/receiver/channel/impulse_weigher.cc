// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/impulse_weigher.h"

namespace gr::memfec {

impulse_weigher::impulse_weigher(const channel_plan& plan,
                                 const trellis_kernels<float>& kernels)
    : d_plan(plan), d_leaving_costs(plan.noise.attach_to(d_model)),
      d_smoother(kernels, d_model, plan.samples),
      d_metrics(std::size_t(plan.samples) * d_model.shape.branches())
{
}

const std::vector<float>& impulse_weigher::posteriors(const waveform& residual,
                                                      const soft_symbols& symbols)
{
    const noise_chain& noise = d_plan.noise;
    const int samples = d_plan.samples;
    std::vector<float> costs(noise.states());
    for (int i = 0; i < samples; ++i) {
        float unknown = 0;
        for (int j = 0; j < static_cast<int>(d_plan.taps.size()); ++j) {
            const int u = i + d_plan.delay - j;
            unknown += std::norm(d_plan.taps[j]) *
                       (u >= 0 && u < samples ? symbols.variances[u] : 1);
        }
        const float power = std::norm(residual[i]);
        for (int s = 0; s < noise.states(); ++s) {
            const cost_term term = noise.term(s, unknown / noise.dimensions());
            costs[s] = d_leaving_costs[s] +
                       (std::isnan(power) ? 0 : term.slope * power + term.offset);
        }
        const float least = *std::min_element(costs.begin(), costs.end());
        // The trellis's one bit stands for nothing here, so both of its values weigh
        // alike.
        for (int s = 0; s < noise.states(); ++s)
            d_metrics[s * samples + i] = d_metrics[(noise.states() + s) * samples + i] =
                weight_format<float>::branch(costs[s] - least);
    }
    return d_smoother.posteriors(d_metrics.data(), samples);
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/channel/observer.h"

#include "receiver/channel/decision_feedback.h"

#include <limits>

namespace gr::memfec {
namespace {

constexpr float erased_sample = std::numeric_limits<float>::quiet_NaN();

//! An odd number of cache lines, so that the branches' rows fall in different cache sets.
std::size_t row_length(int steps) { return padded_rows(steps) | max_lanes; }

} // namespace

observer::observer(const channel_plan& plan, const trellis_kernels<float>& kernels)
    : d_plan(plan), d_rows(row_length(plan.steps()), plan.complex), d_slopes(length()),
      d_samples(plan.samples, plan.complex), d_symbols(d_samples), d_residual(d_samples),
      d_decider(plan.noise), d_soft_symbols(plan),
      d_noise_variances(plan.samples, static_cast<float>(plan.noise.level(0)))
{
    std::fill_n(d_rows.real.begin(), plan.lead, erased_sample);
    for (int state = 0; state < plan.noise.states(); ++state)
        d_state_slopes.push_back(plan.noise.term(state).slope);
    if (plan.is_linear())
        d_equalizer = linear_equalizer::make(plan);
    if (plan.is_linear() && plan.noise.states() > 1 && !plan.decides_states())
        d_weigher.emplace(plan, kernels);
}

sample_rows observer::observe(const frame_batch& batch,
                              std::size_t frame,
                              const frame_beliefs* beliefs)
{
    const bool own_slopes = d_plan.decides_states() || d_plan.is_linear();
    if (own_slopes || d_plan.feeds_back() || d_plan.limiter || d_plan.noise.flips()) {
        read(batch.frame(frame), d_samples, 0);
        condition();
        if (d_plan.decides_states())
            decide_states(batch.side.states ? batch.side.states + frame * d_plan.samples
                                            : nullptr,
                          beliefs);
        if (d_plan.feeds_back())
            feed_back(beliefs);
        else if (d_plan.is_linear())
            equalize_linearly(beliefs);
        std::copy(
            d_samples.real.begin(), d_samples.real.end(), &d_rows.real[d_plan.lead]);
        if (d_plan.complex)
            std::copy_n(d_samples.imaginary.begin(),
                        d_plan.samples,
                        &d_rows.imaginary[d_plan.lead]);
    } else {
        read(batch.frame(frame), d_rows, d_plan.lead);
    }
    return { d_rows.real.data(),
             d_plan.complex ? d_rows.imaginary.data() : nullptr,
             own_slopes ? d_slopes.data() : nullptr,
             length() };
}

void observer::read(const float* values, waveform& samples, int first) const
{
    const float gain = d_plan.gain;
    const int count = d_plan.samples;
    float* const real = &samples.real[first];
    if (!d_plan.complex) {
        for (int i = 0; i < count; ++i)
            real[i] = gain * values[i];
        return;
    }
    float* const imaginary = &samples.imaginary[first];
    for (int i = 0; i < count; ++i) {
        real[i] = gain * values[2 * i];
        imaginary[i] = gain * values[2 * i + 1];
    }
}

void observer::condition()
{
    // Infinities would spread through the sums of an equaliser.
    constexpr float farthest = 1e5F;
    for (volk::vector<float>* part : { &d_samples.real, &d_samples.imaginary })
        for (float& value : *part)
            value = std::min(std::max(value, -farthest), farthest);

    if (d_plan.limiter)
        d_plan.limiter->apply(d_samples);
    if (d_plan.noise.flips()) {
        const std::complex<float> tap = d_plan.taps[0];
        for (int i = 0; i < d_plan.samples; ++i) {
            const float along =
                d_samples[i].real() * tap.real() + d_samples[i].imag() * tap.imag();
            d_samples.set(
                i,
                tap * (std::abs(along) > 0 ? std::copysign(1.0F, along) : erased_sample));
        }
    }
}

void observer::decide_states(const uint8_t* known, const frame_beliefs* beliefs)
{
    if (d_plan.noise_method == noise_method::genie) {
        d_states.assign(known, known + d_plan.samples);
    } else {
        if (beliefs && d_plan.noise_method != noise_method::threshold)
            decide_symbols(d_plan, beliefs->totals, d_symbols);
        else
            slice_with_feedback(d_plan, d_residual = d_samples, d_symbols);
        cancel_signal(d_plan, d_symbols, d_residual = d_samples);
        d_decider.decide(d_plan.noise_method, d_residual, d_states);
    }
    for (int i = 0; i < d_plan.samples; ++i)
        d_slopes[d_plan.lead + i] = d_state_slopes[d_states[i]];
}

void observer::feed_back(const frame_beliefs* beliefs)
{
    if (d_plan.equalizer == equalizer::dfe)
        return slice_with_feedback(d_plan, d_samples, d_symbols);
    // Thesis 6.2.1: the first iteration has no beliefs, and slices or does nothing.
    if (beliefs)
        decide_symbols(d_plan, beliefs->totals, d_symbols);
    else if (d_plan.equalizer == equalizer::joint_dfe)
        slice_symbols(d_plan, d_samples, d_symbols);
    else
        return;
    cancel_echoes(d_plan, d_symbols, d_samples);
}

void observer::equalize_linearly(const frame_beliefs* beliefs)
{
    const bool turbo = beliefs && d_plan.equalizer == equalizer::mmse;
    d_soft_symbols.estimate(d_plan, turbo ? &beliefs->priors : nullptr);
    cancel_signal(d_plan, d_soft_symbols.means, d_residual = d_samples);

    const int states = d_plan.noise.states();
    if (d_weigher)
        d_weighed_states = &d_weigher->posteriors(d_residual, d_soft_symbols);
    for (int i = 0; states > 1 && i < d_plan.samples; ++i) {
        // Mean precision, not mean variance: a faint chance of an impulse costs little.
        float slope = d_weigher ? 0.0F : d_state_slopes[d_states[i]];
        for (int s = 0; d_weigher && s < states; ++s)
            slope += (*d_weighed_states)[i * states + s] * d_state_slopes[s];
        d_noise_variances[i] = 0.5F / slope;
    }
    d_equalizer->equalize(
        d_residual, d_noise_variances, d_soft_symbols, d_samples, d_slopes.data());
}

} // namespace gr::memfec

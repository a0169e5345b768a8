// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/wide_chain.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/wide_chain.cc"
#include <hwy/foreach_target.h>

#include "kernels/dispatch.h"
#include "kernels/vector_tools-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

// States h and h + half differ only in the bit that drops out, and both lead to 2h and
// 2h + 1. Vectors are rescaled one step late, which saves a pass over them.
template <class D>
class wide_chain
{
public:
    wide_chain(const wide_chain_pass& pass, const float* odds)
        : d_pass(pass), d_odds(odds), d_half(1 << (pass.order - 1))
    {
    }

    //! Returns the total of `after`; `total` is that of `before`.
    float step_forward(int step, const float* before, float total, float* after) const
    {
        const D d;
        const V zero_prior = hn::Set(d, 1.0F / (total * (1.0F + d_odds[step])));
        const V one_prior = hn::Mul(zero_prior, hn::Set(d, d_odds[step]));
        V sum = hn::Zero(d);
        for (int h = 0; h < d_half; h += hn::Lanes(d)) {
            const pair states = load_pair(step, before, h);
            const V zero = hn::Mul(states.to_zero, zero_prior);
            const V one = hn::Mul(states.to_one, one_prior);
            hn::StoreInterleaved2(zero, one, d, after + 2 * h);
            sum = hn::Add(sum, hn::Add(zero, one));
        }
        return total_of(sum);
    }

    //! Also writes the step's answer.
    float step_backward(int step,
                        const float* forward,
                        const float* after,
                        float total,
                        float* before) const
    {
        const D d;
        const V zero_prior = hn::Set(d, 1.0F / (total * (1.0F + d_odds[step])));
        const V one_prior = hn::Mul(zero_prior, hn::Set(d, d_odds[step]));
        const V unit = hn::Set(d, 1.0F);
        V for_zero = hn::Zero(d);
        V for_one = hn::Zero(d);
        V sum = hn::Zero(d);
        for (int h = 0; h < d_half; h += hn::Lanes(d)) {
            const pair states = load_pair(step, forward, h);
            V zero;
            V one;
            hn::LoadInterleaved2(d, after + 2 * h, zero, one);
            for_zero = hn::MulAdd(states.to_zero, zero, for_zero);
            for_one = hn::MulAdd(states.to_one, one, for_one);
            zero = hn::Mul(zero, zero_prior);
            one = hn::Mul(one, one_prior);
            const V low =
                hn::MulAdd(states.low, zero, hn::Mul(hn::Sub(unit, states.low), one));
            const V high =
                hn::MulAdd(states.high, zero, hn::Mul(hn::Sub(unit, states.high), one));
            hn::StoreU(low, d, before + h);
            hn::StoreU(high, d, before + d_half + h);
            sum = hn::Add(sum, hn::Add(low, high));
        }
        d_pass.answers[step] = std::log(total_of(for_one) / total_of(for_zero));
        return total_of(sum);
    }

private:
    using V = hn::Vec<D>;

    struct pair {
        V low;  // P(0 | h)
        V high; // P(0 | h + half)
        V to_zero;
        V to_one;
    };

    HWY_INLINE pair load_pair(int step, const float* forward, int h) const
    {
        const D d;
        const float* const table = d_pass.zero_probabilities + step * d_pass.step_stride;
        const V low = hn::LoadU(d, table + h);
        const V high = hn::LoadU(d, table + d_half + h);
        const V low_weight = hn::LoadU(d, forward + h);
        const V high_weight = hn::LoadU(d, forward + d_half + h);
        const V unit = hn::Set(d, 1.0F);
        return { low,
                 high,
                 hn::MulAdd(low_weight, low, hn::Mul(high_weight, high)),
                 hn::MulAdd(low_weight,
                            hn::Sub(unit, low),
                            hn::Mul(high_weight, hn::Sub(unit, high))) };
    }

    static HWY_INLINE float total_of(V parts)
    {
        return hn::GetLane(hn::SumOfLanes(D(), parts)) + 1e-35F;
    }

    const wide_chain_pass d_pass;
    const float* d_odds;
    int d_half;
};

float start_from(const float* boundary, std::size_t states, float* vector)
{
    float total = 0.0F;
    for (std::size_t i = 0; i < states; ++i)
        total += vector[i] = boundary ? boundary[i] : 1.0F;
    return total;
}

template <int Lanes>
void run_wide_chain(const wide_chain_pass& pass, std::vector<float>& workspace)
{
    const std::size_t states = std::size_t{ 1 } << pass.order;
    if constexpr (Lanes > 1) {
        if (states / 2 < Lanes)
            return run_wide_chain<(Lanes > 4 ? 4 : 1)>(pass, workspace);
    }

    constexpr std::size_t floats_without_checkpoints = 1 << 20;
    const int block = pass.steps * states <= floats_without_checkpoints
                          ? std::max(pass.steps, 1)
                          : static_cast<int>(std::sqrt(pass.steps)) + 1;
    const int blocks = (pass.steps + block - 1) / block;
    workspace.resize(pass.steps + blocks + 1 + (blocks + block + 4) * states);
    float* const checkpoints = workspace.data();
    float* const forward = checkpoints + (blocks + 1) * states;
    float* after = forward + (block + 1) * states;
    float* before = after + states;
    float* const checkpoint_totals = before + states;
    float* const odds = checkpoint_totals + blocks + 1;

    constexpr float surest = 18.0F;
    for (int step = 0; step < pass.steps; ++step)
        odds[step] = std::exp(std::clamp(pass.priors[step], -surest, surest));
    const wide_chain<hn::CappedTag<float, Lanes>> chain(pass, odds);

    const auto fill_block = [&](int index) MEMFEC_INLINED {
        const int first = index * block;
        const int count = std::min(block, pass.steps - first);
        std::copy_n(checkpoints + index * states, states, forward);
        float total = checkpoint_totals[index];
        for (int i = 0; i < count; ++i)
            total = chain.step_forward(
                first + i, forward + i * states, total, forward + (i + 1) * states);
        std::copy_n(forward + count * states, states, checkpoints + (index + 1) * states);
        checkpoint_totals[index + 1] = total;
        return count;
    };

    checkpoint_totals[0] = start_from(pass.forward, states, checkpoints);
    for (int index = 0; index + 1 < blocks; ++index)
        fill_block(index);
    float total = start_from(pass.backward, states, after);
    for (int index = blocks - 1; index >= 0; --index) {
        for (int i = fill_block(index) - 1; i >= 0; --i) {
            total = chain.step_backward(
                index * block + i, forward + i * states, after, total, before);
            std::swap(after, before);
        }
    }
}

wide_chain_kernels make_wide_chain_kernels()
{
    return { run_wide_chain<hn::MaxLanes(hn::ScalableTag<float>())> };
}

} // namespace
} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::memfec {

wide_chain_kernels wide_chain_kernels::choose()
{
    return MEMFEC_DISPATCH(make_wide_chain_kernels)();
}

} // namespace gr::memfec
#endif

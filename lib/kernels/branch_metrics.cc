// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernels/branch_metrics.h"

#include "kernels/trellis.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/branch_metrics.cc"
#include <hwy/foreach_target.h>

#include "kernels/dispatch.h"
#include "kernels/vector_tools-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {
namespace {

using float_tag = hn::ScalableTag<float>;
using float_vector = hn::Vec<float_tag>;
constexpr int float_lanes = hn::MaxLanes(float_tag());

//! A vector of consecutive samples.
struct sample_vector {
    float_vector real;
    float_vector imaginary;
    hn::Mask<float_tag> erased;

    // On Arm, GCC builds an implicit constructor without the vector target, and then
    // fails.
    HWY_INLINE sample_vector() {}

    HWY_INLINE void load(const sample_rows& samples, std::size_t first)
    {
        // Further out, float could no longer tell the distances to the means apart.
        const float_vector farthest = hn::Set(float_tag(), 1e5F);
        real = hn::LoadU(float_tag(), samples.real + first);
        imaginary = samples.imaginary ? hn::LoadU(float_tag(), samples.imaginary + first)
                                      : hn::Zero(float_tag());
        erased = hn::Or(hn::IsNaN(real), hn::IsNaN(imaginary));
        real = hn::IfThenZeroElse(erased, hn::Clamp(real, hn::Neg(farthest), farthest));
        imaginary =
            hn::IfThenZeroElse(erased, hn::Clamp(imaginary, hn::Neg(farthest), farthest));
    }

    HWY_INLINE float_vector squared_distance(std::complex<float> mean, bool complex) const
    {
        const float_vector along = hn::Sub(real, hn::Set(float_tag(), mean.real()));
        if (!complex)
            return hn::Mul(along, along);
        const float_vector across = hn::Sub(imaginary, hn::Set(float_tag(), mean.imag()));
        return hn::MulAdd(along, along, hn::Mul(across, across));
    }
};

HWY_INLINE float_vector term_cost(const cost_term& term, float_vector squared_distance)
{
    const float_tag d;
    return hn::MulAdd(squared_distance, hn::Set(d, term.slope), hn::Set(d, term.offset));
}

HWY_NOINLINE float_vector mixture_cost(const branch_model& model,
                                       float_vector squared_distance)
{
    const float_tag d;
    float_vector least = hn::Set(d, hwy::HighestValue<float>());
    for (const cost_term& term : model.terms)
        least = hn::Min(least, term_cost(term, squared_distance));
    if (model.largest_term)
        return least;
    float_vector total = hn::Zero(d);
    for (const cost_term& term : model.terms) {
        const float_vector exponent = hn::Sub(least, term_cost(term, squared_distance));
        total = hn::Add(total, hn::Exp(d, hn::Max(exponent, hn::Set(d, -30.0F))));
    }
    return hn::Sub(least, hn::Log(d, total));
}

HWY_INLINE float_vector state_cost(const branch_model& model,
                                   const sample_rows& samples,
                                   std::size_t first,
                                   int state,
                                   float_vector squared_distance)
{
    if (samples.slopes)
        return hn::Mul(squared_distance, hn::LoadU(float_tag(), samples.slopes + first));
    return model.mixture ? mixture_cost(model, squared_distance)
                         : term_cost(model.terms[state], squared_distance);
}

template <class T>
HWY_FLATTEN void
weigh_branches(const branch_model& model, const sample_rows& rows, T* metrics)
{
    const float_tag df;
    const hn::ScalableTag<T> d;
    // As many float vectors as fill one vector of T.
    constexpr fixed<std::is_same_v<T, float> ? 1 : 4> parts;
    const sample_rows samples = rows;
    const int states = model.mixture ? 1 : static_cast<int>(model.terms.size());
    const int paths = static_cast<int>(model.means.size());
    vector_array<float_vector, int> costs(paths * states * parts);

    for (std::size_t first = 0; first < samples.length; first += hn::Lanes(d)) {
        sample_vector sample[parts];
        float_vector least[parts];
        auto any_erased = hn::FirstN(df, 0);
        repeat(parts, [&](int p) HWY_ATTR {
            sample[p].load(samples, first + p * float_lanes);
            least[p] = hn::Set(df, hwy::HighestValue<float>());
            any_erased = hn::Or(any_erased, sample[p].erased);
        });
        const bool whole = hn::AllFalse(df, any_erased);
        for (int path = 0; path < paths; ++path) {
            float_vector distance[parts];
            repeat(parts, [&](int p) HWY_ATTR {
                distance[p] =
                    sample[p].squared_distance(model.means[path], samples.imaginary);
            });
            for (int s = 0; s < states; ++s)
                repeat(parts, [&](int p) HWY_ATTR {
                    float_vector cost = state_cost(
                        model, samples, first + p * float_lanes, s, distance[p]);
                    if (!whole)
                        cost = hn::IfThenElse(
                            sample[p].erased, hn::Set(df, model.erased_costs[s]), cost);
                    costs[(path * states + s) * parts + p] = cost;
                    least[p] = hn::Min(least[p], cost);
                });
        }

        for (int branch = 0; branch < paths * states; ++branch) {
            const auto excess = [&](int p) HWY_ATTR {
                return hn::Min(hn::Sub(costs[branch * parts + p], least[p]),
                               hn::Set(df, weight_format<T>::max_cost));
            };
            T* const target = metrics + branch * samples.length + first;
            if constexpr (std::is_same_v<T, float>) {
                hn::StoreU(hn::Exp(df, hn::Neg(excess(0))), d, target);
            } else {
                const auto steps = [&](int p) HWY_ATTR {
                    return hn::Mul(excess(p),
                                   hn::Set(df, belief_format<T>::steps_per_unit));
                };
                hn::StoreU(
                    hn::Add(round_to_bytes(d, steps(0), steps(1), steps(2), steps(3)),
                            hn::Set(d, weight_format<T>::branch(0.0))),
                    d,
                    target);
            }
        }
    }
}

HWY_FLATTEN void
demap_binary(const branch_model& model, const sample_rows& samples, float* llrs)
{
    for (std::size_t first = 0; first < samples.length; first += float_lanes) {
        sample_vector sample;
        sample.load(samples, first);
        const auto cost = [&](int bit) HWY_ATTR {
            return state_cost(
                model,
                samples,
                first,
                0,
                sample.squared_distance(model.means[bit], samples.imaginary));
        };
        hn::StoreU(hn::IfThenZeroElse(sample.erased, hn::Sub(cost(0), cost(1))),
                   float_tag(),
                   llrs + first);
    }
}

template <class T>
branch_metric_kernels<T> make_branch_metric_kernels()
{
    return { weigh_branches<T>, demap_binary };
}

} // namespace
} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::memfec {

template <class T>
branch_metric_kernels<T> branch_metric_kernels<T>::choose()
{
    return MEMFEC_DISPATCH(make_branch_metric_kernels<T>)();
}

template struct branch_metric_kernels<int8_t>;
template struct branch_metric_kernels<float>;

} // namespace gr::memfec
#endif

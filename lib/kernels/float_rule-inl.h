// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once for each instruction set.
#if defined(MEMFEC_FLOAT_RULE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MEMFEC_FLOAT_RULE_INL_H
#undef MEMFEC_FLOAT_RULE_INL_H
#else
#define MEMFEC_FLOAT_RULE_INL_H
#endif

#include "kernels/rule_settings.h"
#include "kernels/vector_tools-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {

/*!
 * Every textbook rule, in float.
 *
 * It turns what a check's bits say, `inputs`, into the check's answers, and calls
 * emit(edge, answer) for each in turn. A positive LLR means 1, so the sign bits of a
 * satisfied check add up to its degree, modulo 2.
 */
template <class D>
class float_rule
{
public:
    using V = hn::Vec<D>;

    float_rule(D /*d*/, const rule_settings& settings, int max_degree)
        : d_doubts(max_degree), d_sizes(max_degree), d_settings(settings)
    {
    }

    template <class Inputs, class Emit>
    HWY_INLINE void operator()(int degree, const Inputs& inputs, Emit emit)
    {
        const D d;
        V sign = degree % 2 == 1 ? hn::SignBit(d) : hn::Zero(d);
        for (int i = 0; i < degree; ++i) {
            sign = hn::Xor(sign, inputs[i]);
            d_sizes[i] = hn::Min(hn::Abs(inputs[i]), hn::Set(d, limit));
        }
        if (d_settings.rule == rule::sum_product || d_settings.rule == rule::fast)
            sum_product(degree);
        else if (d_settings.rule == rule::approximate_min_star)
            approximate_min_star(degree);
        else
            min_sum(degree);
        for (int i = 0; i < degree; ++i)
            emit(i, hn::CopySign(d_sizes[i], hn::Xor(sign, inputs[i])));
    }

private:
    static constexpr float limit = belief_format<float>::check_limit;

    // The tanh rule on the probabilities of being wrong. Unlike tanh, they stay exact for
    // large LLRs.
    static HWY_INLINE V doubt_of(V size)
    {
        const V odds = hn::Exp(D(), hn::Neg(size));
        return hn::Div(odds, hn::Add(odds, hn::Set(D(), 1.0F)));
    }
    static HWY_INLINE V box_plus(V a, V b)
    {
        return hn::MulAdd(a, hn::NegMulAdd(b, hn::Set(D(), 2.0F), hn::Set(D(), 1.0F)), b);
    }
    static HWY_INLINE V size_of(V doubt)
    {
        const V least = hn::Max(doubt, hn::Set(D(), std::exp(-limit)));
        return hn::Abs(hn::Log(D(), hn::Div(least, hn::Sub(hn::Set(D(), 1.0F), least))));
    }

    HWY_INLINE void sum_product(int degree)
    {
        V before = hn::Zero(D());
        for (int i = 0; i < degree; ++i) {
            d_doubts[i] = doubt_of(d_sizes[i]);
            d_sizes[i] = before;
            before = box_plus(before, d_doubts[i]);
        }
        V after = hn::Zero(D());
        for (int i = degree - 1; i >= 0; --i) {
            d_sizes[i] = box_plus(d_sizes[i], after);
            after = box_plus(after, d_doubts[i]);
        }
        for (int i = 0; i < degree; ++i)
            d_sizes[i] = size_of(d_sizes[i]);
    }

    // Exact for the least certain bit; the others hear all inputs, their own included.
    HWY_INLINE void approximate_min_star(int degree)
    {
        V weakest = hn::Zero(D());
        V rest = hn::Zero(D());
        for (int i = 0; i < degree; ++i) {
            d_doubts[i] = doubt_of(d_sizes[i]);
            rest = box_plus(rest, hn::Min(weakest, d_doubts[i]));
            weakest = hn::Max(weakest, d_doubts[i]);
        }
        const V for_weakest = size_of(rest);
        const V for_others = size_of(box_plus(rest, weakest));
        for (int i = 0; i < degree; ++i)
            d_sizes[i] =
                hn::IfThenElse(hn::Eq(d_doubts[i], weakest), for_weakest, for_others);
    }

    HWY_INLINE void min_sum(int degree)
    {
        const D d;
        V least = hn::Set(d, limit);
        V second = least;
        for (int i = 0; i < degree; ++i) {
            second = hn::Min(second, hn::Max(least, d_sizes[i]));
            least = hn::Min(least, d_sizes[i]);
        }
        const V offset = hn::Set(d, d_settings.offset);
        const V scale = hn::Set(d, d_settings.scale);
        for (int i = 0; i < degree; ++i) {
            const V size = hn::IfThenElse(hn::Eq(d_sizes[i], least), second, least);
            d_sizes[i] = hn::Mul(hn::ZeroIfNegative(hn::Sub(size, offset)), scale);
        }
    }

    vector_array<V, int> d_doubts;
    vector_array<V, int> d_sizes;
    rule_settings d_settings;
};

} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

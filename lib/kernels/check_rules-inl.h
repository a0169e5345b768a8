// SPDX-License-Identifier: GPL-3.0-or-later
// Highway includes this once for each instruction set.
#if defined(MEMFEC_CHECK_RULES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MEMFEC_CHECK_RULES_INL_H
#undef MEMFEC_CHECK_RULES_INL_H
#else
#define MEMFEC_CHECK_RULES_INL_H
#endif

#include "kernels/rule_settings.h"
#include "kernels/vector_tools-inl.h"

#include <hwy/contrib/math/math-inl.h>

// A rule turns what a check's bits say, `inputs`, into the check's answers, and calls
// emit(edge, answer) for each in turn. A positive LLR means 1, so the sign bits of a
// satisfied check add up to its degree, modulo 2.

HWY_BEFORE_NAMESPACE();
namespace gr::memfec::HWY_NAMESPACE {

/*!
 * Near sum-product in 8 bits, after approximate min*: the least certain bit hears all the
 * others, and they hear all inputs, their own included.
 *
 * Keeping only three minima takes more instructions, and loses 0.1 dB on 5G and CCSDS
 * codes, whose checks have many weak inputs.
 */
template <class D>
class fast_rule
{
public:
    using V = hn::Vec<D>;

    explicit fast_rule(D /*d*/) : d_jacobian(DU()) {}

    //! All that a check's answers depend on, besides each edge's own input.
    struct summary {
        V least;
        V for_least;
        V for_others;
    };

    //! input(edge) is called once for each edge.
    template <class Degree, class Input>
    HWY_INLINE summary summarize(Degree degree, Input input) const
    {
        const DU du;
        const VU limit = hn::Set(du, belief_format<int8_t>::check_limit);
        V sign = input(0);
        VU least = hn::BitCast(du, hn::Abs(sign));
        VU rest = limit;
        repeat(degree, [&](int i) HWY_ATTR {
            if (i == 0)
                return;
            const V value = input(i);
            const VU size = hn::BitCast(du, hn::Abs(value));
            const VU loser = hn::Max(least, size);
            least = hn::Min(least, size);
            rest = i == 1 ? loser : rough_box_plus(rest, loser);
            sign = hn::Xor(sign, value);
        });
        rest = hn::Min(rest, limit);
        if (degree % 2 == 1)
            sign = hn::Not(sign);
        return { hn::BitCast(D(), least),
                 with_sign(rest, sign),
                 with_sign(box_plus(least, rest), sign) };
    }

    static HWY_INLINE V answer(const summary& check, V input)
    {
        const V value = hn::IfThenElse(
            hn::Eq(hn::Abs(input), check.least), check.for_least, check.for_others);
        return hn::IfNegativeThenElse(input, hn::Neg(value), value);
    }

    template <class Degree, class Inputs, class Emit>
    HWY_INLINE void operator()(Degree degree, const Inputs& inputs, Emit emit) const
    {
        const summary check =
            summarize(degree, [&](int i) HWY_ATTR { return inputs[i]; });
        repeat(degree, [&](int i) HWY_ATTR { emit(i, answer(check, inputs[i])); });
    }

    /*!
     * Updates `count` checks, of which neighbours share no bit. Each is summarised before
     * the one ahead of it is answered, which hides the summary's long chain of
     * dependencies.
     *
     * `checks` has belief(check, edge), message(check, edge), look_ahead(check) and
     * store(check, edge, belief, message, answer).
     */
    template <class Degree, class Checks>
    HWY_INLINE void update_in_turn(Degree degree, int count, const Checks& checks) const
    {
        const auto summary_of = [&](int check) HWY_ATTR {
            return summarize(degree, [&](int i) HWY_ATTR {
                return hn::SaturatedSub(checks.belief(check, i),
                                        checks.message(check, i));
            });
        };
        summary next = summary_of(0);
        for (int check = 0; check < count; ++check) {
            const summary current = next;
            checks.look_ahead(check);
            if (check + 1 < count)
                next = summary_of(check + 1);
            repeat(degree, [&](int i) HWY_ATTR {
                const V belief = checks.belief(check, i);
                const V message = checks.message(check, i);
                checks.store(check,
                             i,
                             belief,
                             message,
                             answer(current, hn::SaturatedSub(belief, message)));
            });
        }
    }

private:
    using DU = hn::RebindToUnsigned<D>;
    using VU = hn::Vec<DU>;

    //! Leaves out ln(1 + e^-(a + b)), which matters only when both are small.
    HWY_INLINE VU rough_box_plus(VU a, VU b) const
    {
        const VU smaller = hn::Min(a, b);
        return hn::SaturatedSub(smaller, d_jacobian(hn::Sub(hn::Max(a, b), smaller)));
    }

    HWY_INLINE VU box_plus(VU a, VU b) const
    {
        const VU smaller = hn::Min(a, b);
        return hn::SaturatedSub(hn::Add(smaller, d_jacobian(hn::Add(a, b))),
                                d_jacobian(hn::Sub(hn::Max(a, b), smaller)));
    }

    static HWY_INLINE V with_sign(VU size, V sign)
    {
        const V value = hn::BitCast(D(), size);
        return hn::IfNegativeThenElse(sign, hn::Neg(value), value);
    }

    jacobian_table<DU> d_jacobian;
};

//! Every textbook rule, in float.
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

//! Calls body(degree), as a fixed<> count for the degrees that most checks have.
template <int Candidate = 3, class Body>
HWY_INLINE void with_degree(int degree, Body body)
{
    if constexpr (Candidate > 10 || !worth_unrolling)
        body(degree);
    else if (degree == Candidate)
        body(fixed<Candidate>());
    else
        with_degree<Candidate + 1>(degree, body);
}

} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

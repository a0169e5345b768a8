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

template <int N>
constexpr fixed<(N - 3) / 2> pairs_after_three(fixed<N> /*degree*/)
{
    return {};
}

constexpr int pairs_after_three(int degree) { return (degree - 3) / 2; }

template <int N>
constexpr int inputs_kept(fixed<N> /*degree*/)
{
    return N;
}

constexpr int inputs_kept(int /*degree*/) { return 0; }

/*!
 * Near sum-product in 8 bits, after approximate min*: the least certain bit hears all the
 * others, and they hear all inputs, their own included.
 *
 * Keeping only three minima loses 0.1 dB on 5G and CCSDS codes, whose checks have many
 * weak inputs.
 */
template <class D>
class fast_rule
{
public:
    using V = hn::Vec<D>;

    explicit fast_rule(D /*d*/) : d_losses(hn::LoadDup128(DU(), losses)) {}

    template <class Degree, class Inputs, class Emit>
    HWY_INLINE void operator()(Degree degree, const Inputs& inputs, Emit emit) const
    {
        const summary check =
            summarize(degree, [&](int i) MEMFEC_INLINED { return inputs[i]; });
        repeat(degree, [&](int i) MEMFEC_INLINED {
            emit(i, answer(check, inputs[i], inputs[i]));
        });
    }

    /*!
     * Updates `count` checks in turn.
     *
     * `checks` has belief(check, edge), which is an address, message(check, edge),
     * look_ahead(check), and store(check, edge, address, belief, message, answer).
     */
    template <class Degree, class Checks>
    HWY_INLINE void update(Degree degree, std::size_t count, const Checks& checks) const
    {
        // Short checks keep their inputs in registers. The rest is cheaper to load again.
        constexpr int kept = inputs_kept(Degree());
        V inputs[kept + 1];
        int8_t* addresses[kept + 1];
        for (std::size_t check = 0; check < count; ++check) {
            checks.look_ahead(check);
            const summary all = summarize(degree, [&](int i) MEMFEC_INLINED {
                int8_t* const address = checks.belief(check, i);
                const V input =
                    hn::SaturatedSub(hn::LoadU(D(), address), checks.message(check, i));
                if constexpr (kept > 0) {
                    addresses[i] = address;
                    inputs[i] = input;
                }
                return input;
            });
            repeat(degree, [&](int i) MEMFEC_INLINED {
                int8_t* const address = kept ? addresses[i] : checks.belief(check, i);
                const V belief = hn::LoadU(D(), address);
                const V message = checks.message(check, i);
                const V input = kept ? inputs[i] : hn::SaturatedSub(belief, message);
                const V reply = answer(all, input, hn::Sub(message, belief));
                checks.store(check, i, address, belief, message, reply);
            });
        }
    }

private:
    using DU = hn::RebindToUnsigned<D>;
    using VU = hn::Vec<DU>;

    //! All that a check's answers depend on, besides each edge's own input.
    struct summary {
        //! The size of all inputs combined.
        V all;
        //! The least size, plus the size of the other inputs combined.
        V least_and_rest;
        //! Turns an input's sign into its answer's by exclusive or. Its other bits keep
        //! the result from being zero, unless the input is saturated.
        V flip;
    };

    //! input(edge) is called once for each edge.
    template <class Degree, class Input>
    HWY_INLINE summary summarize(Degree degree, Input input) const
    {
        const VU limit = hn::Set(DU(), belief_format<int8_t>::check_limit);
        V sign = hn::Zero(D());
        const auto size = [&](int i) MEMFEC_INLINED {
            const V value = input(i);
            sign = hn::Xor(sign, value);
            return hn::BitCast(DU(), hn::Abs(value));
        };
        VU least = size(0);
        const auto loser_against_least = [&](VU other) MEMFEC_INLINED {
            const VU loser = hn::Max(least, other);
            least = hn::Min(least, other);
            return loser;
        };
        VU rest = degree > 1 ? loser_against_least(size(1)) : limit;
        if (degree > 2) {
            // Inputs come in pairs. Of the pairs' larger halves only the least counts,
            // since no other can be among the three least inputs. In the longest checks,
            // the errors of such short cuts would add up.
            const bool careful = degree > 19;
            VU larger = rest;
            const auto smaller_of_pair = [&](int i) MEMFEC_INLINED {
                const VU a = size(i);
                const VU b = size(i + 1);
                larger = careful ? box_plus(larger, hn::Max(a, b))
                                 : hn::Min(larger, hn::Max(a, b));
                return hn::Min(a, b);
            };
            const int odd = degree % 2;
            rest = loser_against_least(odd ? size(2) : smaller_of_pair(2));
            repeat(pairs_after_three(degree), [&](int pair) MEMFEC_INLINED {
                const VU loser = loser_against_least(smaller_of_pair(4 - odd + 2 * pair));
                rest = careful ? box_plus(rest, loser) : rough_box_plus(rest, loser);
            });
            rest = box_plus(rest, larger);
        }
        rest = hn::Min(rest, limit);
        return { hn::BitCast(D(), box_plus(least, rest)),
                 hn::BitCast(D(), hn::Add(hn::Min(least, limit), rest)),
                 hn::Xor(hn::BroadcastSignBit(sign),
                         hn::Set(D(), degree % 2 == 1 ? -128 : 127)) };
    }

    //! `wrapped` need only have the input's size, and may have wrapped round instead of
    //! saturating: it is then still past the limit.
    static HWY_INLINE V answer(const summary& check, V input, V wrapped)
    {
        // Only for the least input, and any that nearly tie, is the difference larger.
        const V size =
            hn::Max(check.all, hn::Sub(check.least_and_rest, hn::Abs(wrapped)));
        return times_sign(size, hn::Xor(input, check.flip));
    }

    //! The smaller size; or, where the two are close, their mean less a loss.
    HWY_INLINE VU box_plus(VU a, VU b) const
    {
        const VU mean = hn::AverageRound(a, b);
        const VU loss = hn::TableLookupBytes(d_losses, hn::Min(mean, hn::Set(DU(), 15)));
        return hn::Min(hn::Min(a, b), hn::Sub(mean, loss));
    }

    //! With one loss for every mean.
    static HWY_INLINE VU rough_box_plus(VU a, VU b)
    {
        const VU loss = hn::Set(DU(), losses[15]);
        return hn::Min(hn::Min(a, b), hn::SaturatedSub(hn::AverageRound(a, b), loss));
    }

    //! For each mean. Equal sizes lose up to ln 2, which is 3.5 steps; somewhat more fits
    //! unequal ones, and makes up for the inputs that are left out.
    alignas(16) static constexpr uint8_t losses[16] = { 0, 1, 2, 2, 3, 3, 4, 4,
                                                        4, 4, 4, 5, 5, 5, 5, 5 };
    static_assert(belief_format<int8_t>::steps_per_unit == 5);

    VU d_losses;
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

//! Calls body(degree), as a fixed<> count for the degrees that most checks have: 3 to 10,
//! and the 19 of 5G's core.
template <int Candidate = 3, class Body>
HWY_INLINE void with_degree(int degree, Body body)
{
    if constexpr (Candidate > 19 || !worth_unrolling)
        body(degree);
    else if (degree == Candidate)
        body(fixed<Candidate>());
    else
        with_degree<Candidate == 10 ? 19 : Candidate + 1>(degree, body);
}

} // namespace gr::memfec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

// SPDX-License-Identifier: GPL-3.0-or-later
#include "every_instruction_set.h"
#include "kernels/trellis.h"
#include "kernels/wide_chain.h"

#include <cppunit/extensions/HelperMacros.h>

#include <random>
#include <vector>

using namespace gr::memfec;

namespace {

//! A tiny trellis with random costs, solved by walking every path.
struct tiny_trellis {
    trellis_shape shape;
    int steps;
    std::vector<double> transitions, start, end, metrics, priors;

    std::vector<double> answers, hidden_posteriors;

    //! All values are multiples of 0.2, which 8 bits hold exactly.
    tiny_trellis(trellis_shape shape, int steps, std::mt19937& random)
        : shape(shape), steps(steps)
    {
        const auto draw = [&](int count, int most, int shift = 0) {
            std::vector<double> values(count);
            for (double& value : values)
                value = 0.2 * (static_cast<int>(random() % most) - shift);
            return values;
        };
        transitions = draw(shape.hidden_states * shape.hidden_states, 15);
        start = draw(shape.states(), 10);
        end = draw(shape.states(), 10);
        metrics = draw(shape.branches() * steps, 25);
        priors = draw(steps * shape.bits_per_symbol, 31, 15);
    }

    void enumerate()
    {
        d_bit_totals.assign(2 * priors.size(), 0);
        hidden_posteriors.assign(steps * shape.hidden_states, 0);
        d_symbols.resize(steps);
        d_hidden.resize(steps);
        for (int state = 0; state < shape.states(); ++state)
            walk(0,
                 state / shape.hidden_states,
                 state % shape.hidden_states,
                 start[state]);
        for (std::size_t bit = 0; bit < priors.size(); ++bit)
            answers.push_back(
                std::log(d_bit_totals[2 * bit + 1] / d_bit_totals[2 * bit]) -
                priors[bit]);
        for (double& posterior : hidden_posteriors)
            posterior /= d_bit_totals[0] + d_bit_totals[1];
    }

private:
    int bit_of(int step, int bit) const
    {
        return (d_symbols[step] >> (shape.bits_per_symbol - 1 - bit)) & 1;
    }

    void walk(int step, int history, int hidden, double cost)
    {
        const int bits = shape.bits_per_symbol;
        d_hidden[step] = hidden;
        for (int symbol = 0; symbol < shape.symbols(); ++symbol) {
            d_symbols[step] = symbol;
            const int path = history * shape.symbols() + symbol;
            double total =
                cost + metrics[(path * shape.hidden_states + hidden) * steps + step];
            for (int bit = 0; bit < bits; ++bit)
                total -= bit_of(step, bit) * priors[step * bits + bit];
            const int next = path % shape.histories;
            if (step + 1 == steps)
                count(std::exp(-total - end[next * shape.hidden_states + hidden]));
            for (int to = 0; step + 1 < steps && to < shape.hidden_states; ++to)
                walk(step + 1,
                     next,
                     to,
                     total + transitions[hidden * shape.hidden_states + to]);
        }
    }

    void count(double weight)
    {
        for (int step = 0; step < steps; ++step) {
            hidden_posteriors[step * shape.hidden_states + d_hidden[step]] += weight;
            for (int bit = 0; bit < shape.bits_per_symbol; ++bit)
                d_bit_totals[2 * (step * shape.bits_per_symbol + bit) +
                             bit_of(step, bit)] += weight;
        }
    }

    std::vector<double> d_bit_totals;
    std::vector<int> d_symbols, d_hidden;
};

//! The arrays of a kernel's pass, with the trellis in one lane and noise in the others.
template <class T>
struct tiny_pass {
    std::vector<T> transitions, metrics, priors, answers, forward, backward, workspace,
        hidden;
    trellis_pass<T> pass;

    tiny_pass(const tiny_trellis& trellis, std::size_t lanes, std::size_t lane)
    {
        const auto rows = [&](const std::vector<double>& values, auto convert) {
            std::vector<T> made;
            for (std::size_t i = 0; i < values.size() * lanes; ++i)
                made.push_back(convert(
                    values[(i % lanes == lane ? i / lanes : i * 7) % values.size()]));
            return made;
        };
        for (const double cost : trellis.transitions)
            transitions.push_back(weight_format<T>::weight(cost));
        metrics = rows(trellis.metrics, weight_format<T>::branch);
        forward = rows(trellis.start, weight_format<T>::weight);
        backward = rows(trellis.end, weight_format<T>::weight);
        answers = priors = rows(trellis.priors, [](double llr) {
            return static_cast<T>(std::round(llr * 5) * belief_format<T>::steps_per_unit /
                                  5);
        });
        workspace.resize(lanes * trellis.steps * trellis.shape.states());
        hidden.resize(trellis.hidden_posteriors.size());
        pass = { trellis.shape,
                 trellis.steps,
                 transitions.data(),
                 metrics.data(),
                 static_cast<std::size_t>(trellis.steps),
                 1,
                 priors.data(),
                 answers.data(),
                 forward.data(),
                 backward.data(),
                 workspace.data(),
                 hidden.data() };
    }
};

std::vector<tiny_trellis> solved_trellises()
{
    std::mt19937 random(1);
    std::vector<tiny_trellis> trellises;
    for (const trellis_shape shape : std::vector<trellis_shape>{ { 1, 1, 1 },
                                                                 { 1, 1, 2 },
                                                                 { 1, 2, 1 },
                                                                 { 1, 2, 2 },
                                                                 { 1, 4, 1 },
                                                                 { 1, 1, 3 },
                                                                 { 1, 1, 4 },
                                                                 { 1, 4, 2 },
                                                                 { 1, 16, 1 },
                                                                 { 1, 32, 3 },
                                                                 { 2, 1, 2 },
                                                                 { 2, 4, 2 },
                                                                 { 3, 8, 1 },
                                                                 { 4, 1, 1 } }) {
        trellises.emplace_back(
            shape, shape.symbols() * shape.hidden_states > 4 ? 4 : 7, random);
        trellises.back().enumerate();
    }
    return trellises;
}

} // namespace

class trellis_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(trellis_test);
    CPPUNIT_TEST(float_lanes_agree_with_enumeration);
    CPPUNIT_TEST(byte_lanes_agree_with_enumeration_within_rounding);
    CPPUNIT_TEST(hidden_posteriors_agree_with_enumeration);
    CPPUNIT_TEST(wide_chains_agree_with_enumeration);
    CPPUNIT_TEST(checkpoints_change_no_answer);
    CPPUNIT_TEST_SUITE_END();

    template <class T>
    static void check_lanes(double most_error, double most_mean_error)
    {
        const std::vector<tiny_trellis> trellises = solved_trellises();
        for_every_instruction_set([&] {
            const auto kernels = trellis_kernels<T>::choose();
            double total_error = 0;
            std::size_t count = 0;
            for (const tiny_trellis& trellis : trellises) {
                const std::size_t lane = count % kernels.lanes;
                tiny_pass<T> arrays(trellis, kernels.lanes, lane);
                kernels.run(arrays.pass);
                for (std::size_t bit = 0; bit < trellis.answers.size(); ++bit, ++count) {
                    const double answer = arrays.answers[bit * kernels.lanes + lane] /
                                          belief_format<T>::steps_per_unit;
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(
                        trellis.answers[bit], answer, most_error);
                    total_error += std::abs(answer - trellis.answers[bit]);
                }
            }
            CPPUNIT_ASSERT_LESS(most_mean_error, total_error / count);
        });
    }

    void float_lanes_agree_with_enumeration() { check_lanes<float>(1e-4, 1e-5); }

    // A step is 0.2; the max-log approximation is off by 0.5 on average here.
    void byte_lanes_agree_with_enumeration_within_rounding()
    {
        check_lanes<int8_t>(0.6, 0.15);
    }

    void hidden_posteriors_agree_with_enumeration()
    {
        const std::vector<tiny_trellis> trellises = solved_trellises();
        for_every_instruction_set([&] {
            for (const tiny_trellis& trellis : trellises) {
                tiny_pass<float> arrays(trellis, 1, 0);
                trellis_kernels<float>::choose().run_one_frame(arrays.pass);
                for (std::size_t i = 0; i < arrays.hidden.size(); ++i)
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(
                        trellis.hidden_posteriors[i], arrays.hidden[i], 1e-5);
            }
        });
    }

    void wide_chains_agree_with_enumeration()
    {
        std::mt19937 random(2);
        for (const int order : { 1, 2, 3, 4, 5, 7 }) {
            const int states = 1 << order;
            tiny_trellis trellis({ 1, states, 1 }, 9, random);
            std::vector<float> zeros(trellis.steps * states);
            for (int i = 0; i < trellis.steps * states; ++i) {
                zeros[i] = 0.02F + 0.96F * static_cast<float>(random() % 100) / 100;
                trellis.metrics[2 * (i % states) * trellis.steps + i / states] =
                    -std::log(zeros[i]);
                trellis.metrics[(2 * (i % states) + 1) * trellis.steps + i / states] =
                    -std::log(1 - zeros[i]);
            }
            trellis.enumerate();
            for_every_instruction_set([&] {
                tiny_pass<float> arrays(trellis, 1, 0);
                wide_chain_kernels::choose().run({ order,
                                                   trellis.steps,
                                                   zeros.data(),
                                                   static_cast<std::size_t>(states),
                                                   arrays.priors.data(),
                                                   arrays.answers.data(),
                                                   arrays.forward.data(),
                                                   arrays.backward.data() },
                                                 arrays.workspace);
                for (int bit = 0; bit < trellis.steps; ++bit)
                    CPPUNIT_ASSERT_DOUBLES_EQUAL(
                        trellis.answers[bit], arrays.answers[bit], 1e-4);
            });
        }
    }

    //! A chain of order 12 that looks at only its newest bit is one of order 1.
    void checkpoints_change_no_answer()
    {
        constexpr int steps = 700;
        std::mt19937 random(3);
        std::vector<float> priors(steps);
        for (float& prior : priors)
            prior = static_cast<float>(random() % 81) / 10 - 4;
        std::vector<float> zeros(1 << 12);
        for (std::size_t state = 0; state < zeros.size(); ++state)
            zeros[state] = state % 2 == 0 ? 0.9F : 0.2F;

        std::vector<float> workspace, narrow(steps), wide(steps);
        const auto kernels = wide_chain_kernels::choose();
        kernels.run({ 1, steps, zeros.data(), 0, priors.data(), narrow.data() },
                    workspace);
        kernels.run({ 12, steps, zeros.data(), 0, priors.data(), wide.data() },
                    workspace);
        CPPUNIT_ASSERT_LESS(zeros.size() * steps / 8, workspace.size());
        for (int bit = 0; bit < steps; ++bit)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(narrow[bit], wide[bit], 1e-3);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(trellis_test);

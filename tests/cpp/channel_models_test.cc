// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/echo_filter.h"
#include "model/noise_generator.h"
#include "model/steady_state.h"

#include <gnuradio/memfec/modulation.h>

#include <cppunit/extensions/HelperMacros.h>

#include <algorithm>
#include <stdexcept>
#include <type_traits>

using namespace gr::memfec;

class channel_models_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(channel_models_test);
    CPPUNIT_TEST(noise_does_not_depend_on_how_the_stream_is_cut);
    CPPUNIT_TEST(a_restart_forgets_what_came_before);
    CPPUNIT_TEST(echoes_are_a_convolution_however_the_stream_is_cut);
    CPPUNIT_TEST(new_taps_keep_the_earlier_input);
    CPPUNIT_TEST(bad_taps_are_refused);
    CPPUNIT_TEST(steady_state_suits_slow_periodic_and_split_chains);
    CPPUNIT_TEST(qpsk_is_gray_with_unit_energy_and_pads_with_zero);
    CPPUNIT_TEST(bad_constellations_are_refused);
    CPPUNIT_TEST_SUITE_END();

    using complex = std::complex<float>;

    template <class Sample>
    static std::vector<Sample> some_signal()
    {
        std::vector<Sample> signal(7000);
        random_stream(1, "signal")
            .gaussians(0,
                       signal.size() * (std::is_same_v<Sample, float> ? 1 : 2),
                       reinterpret_cast<float*>(signal.data()));
        return signal;
    }

    //! Applies a copy of the stage at once, and another in place in pieces.
    template <class Sample, class Stage>
    static std::vector<Sample> same_in_pieces(Stage stage)
    {
        std::vector<Sample> signal = some_signal<Sample>();
        std::vector<Sample> whole(signal.size());
        Stage(stage).apply(signal.data(), signal.size(), whole.data());
        for (std::size_t at = 0, size = 1; at < signal.size();
             at += size, size += size / 3 + 1)
            stage.apply(&signal[at], std::min(size, signal.size() - at), &signal[at]);
        CPPUNIT_ASSERT(signal == whole);
        return whole;
    }

    template <class Sample>
    static void check_convolution(const std::vector<Sample>& taps)
    {
        const auto signal = some_signal<Sample>();
        const auto output = same_in_pieces<Sample>(echo_filter<Sample>(taps));
        for (std::size_t i = 0; i < signal.size(); ++i) {
            Sample expected{};
            for (std::size_t j = 0; j < taps.size() && j <= i; ++j)
                expected += taps[j] * signal[i - j];
            CPPUNIT_ASSERT(std::abs(expected - output[i]) < 1e-5);
        }
    }

    static void check_steady(const std::vector<std::vector<double>>& transitions,
                             const std::vector<double>& expected)
    {
        const std::vector<double> steady = steady_state_of(transitions);
        for (std::size_t i = 0; i < expected.size(); ++i)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(expected[i], steady.at(i), 1e-12);
    }

public:
    void noise_does_not_depend_on_how_the_stream_is_cut()
    {
        for (const noise_model& model :
             { noise_model::gaussian(0.5),
               noise_model::gaussian(0.5).coloured({ 1.0, -0.8, 0.2 }),
               noise_model::class_a(0.7, 0.3, 0.01, 10, 4),
               noise_model::gilbert_elliott(0.01, 0.3, 0.1, 0.2),
               noise_model::alpha_stable(1, 1.3) }) {
            const noise_generator noise(model, 5, "test");
            CPPUNIT_ASSERT(same_in_pieces<float>(noise) != some_signal<float>());
            CPPUNIT_ASSERT(same_in_pieces<complex>(noise) != some_signal<complex>());
        }
    }

    void a_restart_forgets_what_came_before()
    {
        noise_generator fresh(noise_model::class_a(1, 0.5, 0.01, 1000), 5, "test");
        noise_generator used = fresh;
        for (uint64_t sample = 0; sample < 100000; sample += 7000) {
            auto expected = some_signal<float>();
            auto actual = expected;
            noise_generator other = fresh;
            other.restart(sample);
            other.apply(expected.data(), expected.size(), expected.data());
            used.restart(sample);
            used.apply(actual.data(), actual.size(), actual.data());
            CPPUNIT_ASSERT(actual == expected);
        }
    }

    void echoes_are_a_convolution_however_the_stream_is_cut()
    {
        check_convolution<float>({ 0.7F });
        check_convolution<float>({ 0.4F, 0.8F, 0, 0, -0.4F });
        check_convolution<complex>({ { 1, 0.2F }, { 0, -0.5F }, { 0.3F, 0 } });
    }

    void new_taps_keep_the_earlier_input()
    {
        echo_filter<float> filter({ 1, 0.5F });
        std::vector<float> samples = { 1, 2, 4 };
        filter.apply(samples.data(), 2, samples.data());
        filter.set_taps({ 1, -1, 0 });
        filter.apply(&samples[2], 1, &samples[2]);
        CPPUNIT_ASSERT(samples == std::vector<float>({ 1, 2.5F, 2 }));
    }

    void bad_taps_are_refused()
    {
        for (const std::vector<float>& taps : { std::vector<float>{},
                                                std::vector<float>{ 0, 0 },
                                                std::vector<float>{ 1, NAN },
                                                std::vector<float>(5000, 1) })
            CPPUNIT_ASSERT_THROW(echo_filter<float>{ taps }, std::invalid_argument);
    }

    void steady_state_suits_slow_periodic_and_split_chains()
    {
        check_steady({ { 1 - 1e-14, 1e-14 }, { 3e-14, 1 - 3e-14 } }, { 0.75, 0.25 });
        check_steady({ { 0, 1, 0 }, { 0.5, 0, 0.5 }, { 0, 1, 0 } }, { 0.25, 0.5, 0.25 });
        check_steady({ { 0.5, 0.5 }, { 0, 1 } }, { 0, 1 });
        // State 1 drains a fifth into state 3, and the rest into the pair 0 and 2.
        check_steady(
            { { 0, 0, 1, 0 }, { 0.4, 0.5, 0, 0.1 }, { 1, 0, 0, 0 }, { 0, 0, 0, 1 } },
            { 0.35, 0, 0.35, 0.3 });
    }

    void qpsk_is_gray_with_unit_energy_and_pads_with_zero()
    {
        const std::vector<uint8_t> bits = { 0, 1, 1, 1, 1, 0 };
        std::vector<complex> symbols(4);
        modulation::qpsk().modulate(bits.data(), 2, 3, symbols.data());
        const auto a = static_cast<float>(M_SQRT1_2);
        const std::vector<complex> expected = {
            { a, -a }, { -a, a }, { a, a }, { -a, -a }
        };
        CPPUNIT_ASSERT(symbols == expected);
        CPPUNIT_ASSERT(modulation::constellation({ -3.0F, 3.0F }).is_bpsk());
        CPPUNIT_ASSERT(!modulation::constellation({ 1.0F, -1.0F }).is_bpsk());
    }

    void bad_constellations_are_refused()
    {
        for (const std::vector<complex>& points :
             { std::vector<complex>{ 1.0F },
               std::vector<complex>{ 1.0F, 2.0F, 3.0F },
               std::vector<complex>{ 1.0F, 1.0F },
               std::vector<complex>{ 1.0F, NAN } })
            CPPUNIT_ASSERT_THROW(modulation::constellation(points),
                                 std::invalid_argument);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(channel_models_test);

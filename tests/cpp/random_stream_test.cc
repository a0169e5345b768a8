// SPDX-License-Identifier: GPL-3.0-or-later
#include "every_instruction_set.h"
#include "kernels/random_kernels.h"
#include "model/random_stream.h"

#include <cppunit/extensions/HelperMacros.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

using namespace gr::memfec;

class random_stream_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(random_stream_test);
    CPPUNIT_TEST(words_are_those_of_random123);
    CPPUNIT_TEST(gaussians_follow_the_plain_transform);
    CPPUNIT_TEST(every_instruction_set_draws_the_same_bits);
    CPPUNIT_TEST(a_draw_depends_on_its_index_alone);
    CPPUNIT_TEST(salts_and_seeds_give_unrelated_draws);
    CPPUNIT_TEST(gaussian_tails_have_the_right_weight);
    CPPUNIT_TEST_SUITE_END();

    static constexpr uint64_t seed = 0xFEDCBA9876543210U;
    static constexpr uint64_t salt = 0x8123456789ABCDEFU;
    // The counter passes 2^32 within these blocks.
    static constexpr uint64_t first_block = (uint64_t{ 1 } << 28) - 50;
    static constexpr std::size_t blocks = 4001;

    template <class Draw>
    static std::vector<Draw> drawn(random_kernels::kernel<Draw> kernel)
    {
        std::vector<Draw> draws(2 * blocks * random_kernels::block);
        kernel(seed, salt, first_block, blocks, draws.data());
        return draws;
    }

    template <class Draw>
    static void check_pieces(void (random_stream::*draw)(uint64_t, std::size_t, Draw*)
                                 const)
    {
        const random_stream stream(3, "pieces");
        std::vector<Draw> whole(9000);
        std::vector<Draw> pieces(whole.size());
        (stream.*draw)(17, whole.size(), whole.data());
        for (std::size_t at = 0, size = 1; at < pieces.size(); at += size, size += 37)
            (stream.*draw)(17 + at, std::min(size, pieces.size() - at), &pieces[at]);
        CPPUNIT_ASSERT(whole == pieces);
    }

public:
    void words_are_those_of_random123()
    {
        const auto expected = drawn(reference_random_kernels()->words);
        for_every_instruction_set(
            [&] { CPPUNIT_ASSERT(drawn(chosen_random_kernels()->words) == expected); });
    }

    void gaussians_follow_the_plain_transform()
    {
        const auto expected = drawn(reference_random_kernels()->gaussians);
        const auto actual = drawn(chosen_random_kernels()->gaussians);
        for (std::size_t i = 0; i < expected.size(); ++i)
            CPPUNIT_ASSERT_DOUBLES_EQUAL(expected[i], actual[i], 5e-5);
    }

    void every_instruction_set_draws_the_same_bits()
    {
        const auto best = drawn(chosen_random_kernels()->gaussians);
        for_every_instruction_set(
            [&] { CPPUNIT_ASSERT(drawn(chosen_random_kernels()->gaussians) == best); });
    }

    void a_draw_depends_on_its_index_alone()
    {
        check_pieces(&random_stream::words);
        check_pieces(&random_stream::gaussians);
        check_pieces(&random_stream::bits);
    }

    void salts_and_seeds_give_unrelated_draws()
    {
        const auto bits_of = [](uint64_t its_seed, const char* its_salt) {
            std::vector<uint8_t> bits(40000);
            random_stream(its_seed, its_salt).bits(0, bits.size(), bits.data());
            return bits;
        };
        const auto first = bits_of(1, "source");
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            20000, std::accumulate(first.begin(), first.end(), 0), 400);
        for (const auto& other : { bits_of(2, "source"), bits_of(1, "channel") }) {
            const int agreements = std::inner_product(first.begin(),
                                                      first.end(),
                                                      other.begin(),
                                                      0,
                                                      std::plus(),
                                                      std::equal_to());
            CPPUNIT_ASSERT_DOUBLES_EQUAL(20000, agreements, 400);
        }
    }

    void gaussian_tails_have_the_right_weight()
    {
        constexpr uint64_t total = uint64_t{ 1 } << 27;
        const random_stream stream(1, "tails");
        std::vector<float> draws(1 << 14);
        std::vector<double> counts(16, 0.0); // [-8, -7), ..., [7, 8), beyond 3 only
        for (uint64_t first = 0; first < total; first += draws.size()) {
            stream.gaussians(first, draws.size(), draws.data());
            for (const float draw : draws)
                if (std::abs(draw) > 3)
                    ++counts.at(static_cast<int>(std::floor(draw)) + 8);
        }
        for (int edge = 3; edge < 8; ++edge) {
            const double expected =
                total *
                (std::erfc(edge * M_SQRT1_2) - std::erfc((edge + 1) * M_SQRT1_2)) / 2;
            for (const double count : { counts[8 + edge], counts[7 - edge] })
                CPPUNIT_ASSERT_DOUBLES_EQUAL(
                    expected, count, 4 * std::sqrt(expected) + 1);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(random_stream_test);

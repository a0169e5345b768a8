// SPDX-License-Identifier: GPL-3.0-or-later
#include "design/density_grid.h"

#include <cppunit/extensions/HelperMacros.h>

#include <algorithm>
#include <cmath>

using namespace gr::memfec;

class density_grid_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(density_grid_test);
    CPPUNIT_TEST(erasures_combine_as_their_closed_forms_say);
    CPPUNIT_TEST(a_check_of_two_flipping_channels_flips_if_one_does);
    CPPUNIT_TEST(a_sum_of_three_equal_llrs_is_a_majority_vote);
    CPPUNIT_TEST(long_sums_saturate_and_do_not_wrap_around);
    CPPUNIT_TEST(quantiles_are_wrong_as_often_as_the_density);
    CPPUNIT_TEST_SUITE_END();

    const density_grid grid = density_grid::fine();

    llr_density erasing(double share) const
    {
        return grid.ignorance() * share + grid.certainty() * (1 - share);
    }

    llr_density flipping(double probability) const
    {
        llr_density density = grid.empty();
        grid.add(density, std::log((1 - probability) / probability), 1);
        return density;
    }

    llr_density sum_of(const llr_density& each, int count) const
    {
        return grid.density(std::pow(grid.spectrum(each), double(count)));
    }

    void erasures_combine_as_their_closed_forms_say()
    {
        const llr_density checked = grid.through_check(erasing(0.3), erasing(0.2));
        CPPUNIT_ASSERT_DOUBLES_EQUAL(1 - 0.7 * 0.8, grid.entropy(checked), 1e-9);
        CPPUNIT_ASSERT_DOUBLES_EQUAL(0.027, grid.entropy(sum_of(erasing(0.3), 3)), 1e-9);
    }

    void a_check_of_two_flipping_channels_flips_if_one_does()
    {
        const llr_density checked = grid.through_check(flipping(0.1), flipping(0.03));
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            0.1 * 0.97 + 0.9 * 0.03, grid.error_probability(checked), 5e-4);
    }

    void a_sum_of_three_equal_llrs_is_a_majority_vote()
    {
        const double p = 1 / (1 + std::exp(2.0));
        CPPUNIT_ASSERT_DOUBLES_EQUAL(3 * p * p * (1 - p) + p * p * p,
                                     grid.error_probability(sum_of(flipping(p), 3)),
                                     1e-9);
    }

    void long_sums_saturate_and_do_not_wrap_around()
    {
        const llr_density each = grid.gaussian(0.5);
        double before = 1;
        for (const int count : { 1, 2, 4, 8, 16, 32 }) {
            const double errors = grid.error_probability(sum_of(each, count));
            // Half a bit is a mean LLR of 2.088; the errors are then Q(sqrt(mean / 2)).
            const double exact = std::erfc(std::sqrt(2.088 * count) / 2) / 2;
            CPPUNIT_ASSERT_DOUBLES_EQUAL(exact, errors, 0.01 * exact + 1e-9);
            CPPUNIT_ASSERT(errors < before);
            before = errors;
        }
    }

    void quantiles_are_wrong_as_often_as_the_density()
    {
        const auto llrs =
            grid.quantiles(flipping(0.1) * 0.5 + grid.certainty() * 0.5, 1000);
        CPPUNIT_ASSERT_EQUAL(std::size_t{ 1000 }, llrs.size());
        CPPUNIT_ASSERT_DOUBLES_EQUAL(
            50,
            std::count_if(llrs.begin(), llrs.end(), [](float x) { return x < 0; }),
            1);
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(density_grid_test);

// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/circulants.h"
#include "code/matrix_tools.h"
#include "code/standards/catalogue.h"

#include <gnuradio/memfec/code.h>

#include <cppunit/extensions/HelperMacros.h>

#include <set>

using namespace gr::memfec;

class circulants_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(circulants_test);
    CPPUNIT_TEST(every_standard_has_circulants_that_give_its_checks);
    CPPUNIT_TEST(circulants_are_found_again_from_the_bare_matrix);
    CPPUNIT_TEST(one_changed_edge_rules_circulants_out);
    CPPUNIT_TEST_SUITE_END();

    static std::multiset<std::vector<int>> rows_of(const parity_check_matrix& matrix)
    {
        std::multiset<std::vector<int>> rows;
        for (int row = 0; row < matrix.rows(); ++row)
            rows.emplace(row_of(matrix, row).begin(), row_of(matrix, row).end());
        return rows;
    }

    void every_standard_has_circulants_that_give_its_checks()
    {
        const std::set<std::string> lifted = { "wifi",       "wimax",    "nr",
                                               "dvbs2",      "ccsds-tc", "ccsds-c2",
                                               "ccsds-ar4ja" };
        for (const auto& entry : catalogue()) {
            if (!lifted.count(entry.family))
                continue;
            const code_structure code = built_in_code(entry.name()).value();
            CPPUNIT_ASSERT_MESSAGE(entry.name(), code.circulants);
            CPPUNIT_ASSERT_MESSAGE(
                entry.name(), rows_of(expand(*code.circulants)) == rows_of(*code.checks));
        }
    }

    void circulants_are_found_again_from_the_bare_matrix()
    {
        for (const auto& [name, size] : { std::pair{ "wifi-1944-972", 81 },
                                          { "ccsds-c2-8160-7136", 511 },
                                          { "ccsds-ar4ja-2048-1024", 128 },
                                          { "dvbs2-16200-1/2", 360 } }) {
            const auto form = find_circulants(*load_code(name).structure().checks);
            CPPUNIT_ASSERT_EQUAL(size, form ? form->size : 0);
        }
    }

    void one_changed_edge_rules_circulants_out()
    {
        parity_check_matrix checks = *load_code("wifi-648-324").structure().checks;
        --checks.row_columns.back();
        CPPUNIT_ASSERT(!find_circulants(checks));
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(circulants_test);

// SPDX-License-Identifier: GPL-3.0-or-later
#include "every_instruction_set.h"

#include "code/convolutional/polynomial_file.h"
#include "receiver/window/convolutional_decoder.h"
#include "receiver/window/layered_band.h"

#include <cppunit/extensions/HelperMacros.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <random>

using namespace gr::memfec;

namespace {

//! Min-sum, one check after another, on whole numbers so that floats stay exact.
struct plain_band {
    const check_polynomials& code;
    std::map<int64_t, float> beliefs;
    std::map<std::pair<int64_t, int64_t>, float> messages;

    std::vector<int64_t> bits_of(int64_t check)
    {
        std::vector<int64_t> bits;
        for (const auto& tap : code.taps(check)) {
            bits.push_back((check - tap.delay) * code.block_bits + tap.bit);
            beliefs.try_emplace(bits.back(), -belief_format<float>::certain);
        }
        return bits;
    }

    void update(int64_t check)
    {
        const std::vector<int64_t> bits = bits_of(check);
        std::map<int64_t, float> inputs;
        for (const int64_t bit : bits)
            inputs[bit] = beliefs[bit] - messages[{ check, bit }];
        for (const int64_t bit : bits) {
            float size = belief_format<float>::check_limit;
            bool odd = false;
            for (const auto& [other, input] : inputs)
                if (other != bit) {
                    size = std::min(size, std::abs(input));
                    odd ^= input > 0;
                }
            beliefs[bit] = inputs[bit] + (messages[{ check, bit }] = odd ? size : -size);
        }
    }

    bool holds(int64_t check)
    {
        bool even = true;
        for (const int64_t bit : bits_of(check)) {
            if (beliefs[bit] == 0)
                return false;
            even ^= beliefs[bit] > 0;
        }
        return even;
    }
};

struct bit_collector : stream_listener {
    std::vector<uint8_t> bits;

    void decoded(const uint8_t* more, const float*, int count, bool) override
    {
        bits.insert(bits.end(), more, more + count);
    }
    bool wants_llrs() const override { return true; }
    void realigned(uint64_t, int) override { CPPUNIT_FAIL("the stream never slipped"); }
    void seems_inverted() override { CPPUNIT_FAIL("the stream is upright"); }
};

void follow_plain_band(const check_polynomials& code, int layers)
{
    constexpr int length = 400;
    rule_settings min_sum;
    min_sum.rule = rule::min_sum;
    layered_band<float> band(code, min_sum, length);
    plain_band plain{ code, {}, {} };
    std::mt19937 random(1);
    while (band.end() < 3000) {
        std::vector<float> llrs((1 + random() % 150) * code.block_bits);
        for (std::size_t i = 0; i < llrs.size(); ++i)
            plain.beliefs[band.end() * code.block_bits + i] = llrs[i] =
                static_cast<float>(random() % 12) - 10;
        band.append(llrs.data(), llrs.size() / code.block_bits);

        const int64_t oldest = std::max<int64_t>(band.end() - length, 0);
        const int64_t first = oldest + random() % (band.end() - oldest);
        const int64_t end = band.end() - random() % (band.end() - first);
        band.update({ first, end }, sweep::forward);
        for (int layer = 0; layer < layers; ++layer)
            for (int64_t check = first; check < end; ++check)
                if (check % layers == layer)
                    plain.update(check);

        llrs.resize((band.end() - oldest) * code.block_bits);
        band.read({ oldest, band.end() }, code.block_bits, llrs.data());
        for (std::size_t i = 0; i < llrs.size(); ++i)
            CPPUNIT_ASSERT(llrs[i] == plain.beliefs[oldest * code.block_bits + i]);
        for (int64_t check = oldest; check < band.end(); ++check) {
            CPPUNIT_ASSERT_EQUAL(plain.holds(check), band.holds(check));
            CPPUNIT_ASSERT_EQUAL(plain.holds(check),
                                 band.first_failure({ check, band.end() }) != check);
        }
    }
}

} // namespace

class window_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(window_test);
    CPPUNIT_TEST(the_band_matches_a_plain_decoder_as_it_slides);
    CPPUNIT_TEST(any_window_and_step_give_out_every_bit_once);
    CPPUNIT_TEST_SUITE_END();

public:
    void the_band_matches_a_plain_decoder_as_it_slides()
    {
        for_every_instruction_set([] {
            follow_plain_band(load_convolutional_code("ieee1901-2/3").polynomials(), 3);
            follow_plain_band(parse_polynomials("12 6 0 | 7 0", "one phase"), 5);
        });
    }

    void any_window_and_step_give_out_every_bit_once()
    {
        const convolutional_code code = load_convolutional_code("ieee1901-2/3");
        std::mt19937 random(2);
        for (int trial = 0; trial < 30; ++trial) {
            receiver_options options;
            options.iterations = 1 + random() % 5;
            options.window.size = 227 + random() % 900;
            options.window.method = std::array{ window_method::base,
                                                window_method::adaptive,
                                                window_method::pipeline }[trial % 3];
            options.window.step =
                1 + random() % (trial % 3 == 2 ? options.window.size / options.iterations
                                               : options.window.size - 226);
            if (trial % 2 == 1) {
                options.source = source_model::markov({ 0.6, 0.4 });
                options.noise = noise_model::gaussian(0.3);
                options.taps = { 1.0F, 0.1F };
            }
            const std::size_t blocks = random() % 5000;
            std::vector<uint8_t> bits(2 * blocks), sent(3 * blocks);
            std::generate(bits.begin(), bits.end(), [&] { return random() % 2; });
            code.encode(bits.data(), blocks, sent.data());

            const auto decoder = convolutional_decoder::make(code, options, false);
            bit_collector out;
            for (const uint8_t bit : sent) {
                const float symbol = bit ? 1.0F : -1.0F;
                decoder->push(&symbol, 1, out);
            }
            CPPUNIT_ASSERT_EQUAL(0, decoder->finish(out));
            CPPUNIT_ASSERT(out.bits == bits);
        }
    }
};

CPPUNIT_TEST_SUITE_REGISTRATION(window_test);

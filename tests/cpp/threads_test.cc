// SPDX-License-Identifier: GPL-3.0-or-later
// Everything that runs on several threads, in a form that ThreadSanitizer can watch.
#include "model/echo_filter.h"
#include "model/noise_generator.h"
#include "model/source_generator.h"

#include <gnuradio/memfec/receiver.h>

#include <cppunit/extensions/HelperMacros.h>

#include <future>

using namespace gr::memfec;

class threads_test : public CppUnit::TestFixture
{
    CPPUNIT_TEST_SUITE(threads_test);
    CPPUNIT_TEST(any_thread_count_decodes_the_bits_sent);
    CPPUNIT_TEST(a_learning_receiver_decodes_the_bits_sent_on_several_threads);
    CPPUNIT_TEST(callers_may_share_a_receiver_or_only_its_code);
    CPPUNIT_TEST_SUITE_END();

public:
    void setUp() override
    {
        d_link.source = source_model::markov_stay(0.9);
        d_link.noise = noise_model::class_a(0.5, 0.1, 0.01, 5);
        d_link.taps = { 1.0F, 0.5F };
        d_bits.resize(frames * d_code.k());
        source_generator(*d_link.source, 1, "test")
            .generate(d_bits.data(), d_bits.size());
        std::vector<uint8_t> sent(frames * d_code.n());
        d_code.encode(d_bits.data(), frames, sent.data());
        for (const uint8_t bit : sent)
            d_samples.push_back(bit ? 1.0F : -1.0F);
        float* const samples = d_samples.data();
        echo_filter<float>({ 1.0F, 0.5F }).apply(samples, sent.size(), samples);
        noise_generator(*d_link.noise, 1, "test").apply(samples, sent.size(), samples);
    }

    void any_thread_count_decodes_the_bits_sent()
    {
        for (const int threads : { 1, 2, 5 }) {
            d_link.threads = threads;
            receiver decoder(d_code, d_link);
            CPPUNIT_ASSERT(decodes(decoder));
        }
    }

    void a_learning_receiver_decodes_the_bits_sent_on_several_threads()
    {
        receiver_options blind;
        blind.learn_source = blind.learn_noise = blind.learn_taps = true;
        blind.threads = 3;
        receiver decoder(d_code, blind);
        auto decoding = std::async(std::launch::async, [&] { return decodes(decoder); });
        decoder.models();
        CPPUNIT_ASSERT(decoding.get());
        CPPUNIT_ASSERT(decoder.models().noise.has_value());
    }

    void callers_may_share_a_receiver_or_only_its_code()
    {
        receiver shared(d_code, d_link);
        std::vector<std::future<bool>> calls;
        calls.reserve(4);
        for (int i = 0; i < 4; ++i)
            calls.push_back(std::async(std::launch::async, [&, i] {
                receiver own(d_code, d_link);
                return decodes(i % 2 ? own : shared);
            }));
        for (std::future<bool>& call : calls)
            CPPUNIT_ASSERT(call.get());
    }

private:
    static constexpr std::size_t frames = 300;

    bool decodes(receiver& decoder) const
    {
        std::vector<uint8_t> bits(d_bits.size());
        decode_output output;
        output.bits = bits.data();
        decoder.decode(d_samples.data(), frames, output);
        return bits == d_bits;
    }

    const code d_code = load_code("wifi-648-324").interleaved(1);
    receiver_options d_link;
    std::vector<uint8_t> d_bits;
    std::vector<float> d_samples;
};

CPPUNIT_TEST_SUITE_REGISTRATION(threads_test);

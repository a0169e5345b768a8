// SPDX-License-Identifier: GPL-3.0-or-later
// The blocks that simulate a link: a source, echoes and noise.
#include <gnuradio/memfec/isi_channel.h>
#include <gnuradio/memfec/markov_source.h>
#include <gnuradio/memfec/mca_channel.h>

#include "blocks/bit_output.h"
#include "blocks/scheduling.h"
#include "model/echo_filter.h"
#include "model/noise_generator.h"
#include "model/source_generator.h"

#include <gnuradio/io_signature.h>

#include <mutex>

namespace gr::memfec {
namespace {

class markov_source_impl : public markov_source
{
public:
    markov_source_impl(const source_model& source, uint64_t seed, bool packed)
        : gr::sync_block(
              "markov_source", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          d_generator(source, seed, "markov_source"), d_output(packed)
    {
    }

    void set_source(const source_model& source) override
    {
        const std::lock_guard lock(d_mutex);
        d_generator.set_model(source);
    }

    int work(int count, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        const std::size_t bits = std::size_t(count) * d_output.bits_per_item();
        d_generator.generate(d_output.append(bits), bits);
        return d_output.write(static_cast<uint8_t*>(outputs[0]), count);
    }

private:
    std::mutex d_mutex;
    source_generator d_generator;
    bit_output d_output;
};

template <class Sample>
class isi_channel_impl : public basic_isi_channel<Sample>
{
public:
    isi_channel_impl(const std::vector<Sample>& taps, int delay)
        : gr::block("isi_channel",
                    io_signature::make(1, 1, sizeof(Sample)),
                    io_signature::make(1, 1, sizeof(Sample))),
          d_filter(taps), d_delay(delay)
    {
        check_delay(taps);
    }

    void set_taps(const std::vector<Sample>& taps) override
    {
        const std::lock_guard lock(d_mutex);
        if (!taps.empty())
            check_delay(taps);
        d_filter.set_taps(taps);
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_filter.reset();
        d_filtered = 0;
        return true;
    }

    void forecast(int, gr_vector_int& required) override { required[0] = !owes_tail(); }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        auto* const out = static_cast<Sample*>(outputs[0]);
        const auto* in = static_cast<const Sample*>(inputs[0]);
        int count = std::min(room, available[0]);
        const int consumed = count;
        if (owes_tail()) {
            count = std::min<int>(room, this->nitems_read(0) + d_delay - d_filtered);
            std::fill_n(out, count, Sample());
            in = out;
        }
        {
            const std::lock_guard lock(d_mutex);
            d_filter.apply(in, count, out);
        }
        const int early = std::clamp<int64_t>(d_delay - d_filtered, 0, count);
        if (early > 0)
            std::copy(out + early, out + count, out);
        d_filtered += count;
        this->consume_each(consumed);
        return count - early;
    }

private:
    void check_delay(const std::vector<Sample>& taps) const
    {
        if (d_delay < 0 || std::size_t(d_delay) >= taps.size())
            throw std::invalid_argument("delay is " + std::to_string(d_delay) +
                                        "; it must be the index of one of the " +
                                        std::to_string(taps.size()) + " taps");
    }

    //! The last `delay` outputs come from the silence after the stream.
    bool owes_tail()
    {
        return this->nitems_written(0) < this->nitems_read(0) && final_items(*this) == 0U;
    }

    std::mutex d_mutex;
    echo_filter<Sample> d_filter;
    const int d_delay;
    int64_t d_filtered = 0;
};

template <class Sample>
class mca_channel_impl : public basic_mca_channel<Sample>
{
public:
    mca_channel_impl(const noise_model& noise, uint64_t seed)
        : gr::sync_block("mca_channel",
                         io_signature::make(1, 1, sizeof(Sample)),
                         io_signature::makev(1, 2, { sizeof(Sample), 1 })),
          d_generator(noise, seed, "mca_channel")
    {
    }

    void set_noise(const noise_model& noise) override
    {
        const std::lock_guard lock(d_mutex);
        d_generator.set_model(noise);
    }

    int work(int count,
             gr_vector_const_void_star& inputs,
             gr_vector_void_star& outputs) override
    {
        const std::lock_guard lock(d_mutex);
        d_generator.apply(static_cast<const Sample*>(inputs[0]),
                          count,
                          static_cast<Sample*>(outputs[0]),
                          outputs.size() > 1 ? static_cast<uint8_t*>(outputs[1])
                                             : nullptr);
        return count;
    }

private:
    std::mutex d_mutex;
    noise_generator d_generator;
};

} // namespace

markov_source::sptr
markov_source::make(const source_model& source, uint64_t seed, bool packed)
{
    return gnuradio::make_block_sptr<markov_source_impl>(source, seed, packed);
}

template <class Sample>
typename basic_isi_channel<Sample>::sptr
basic_isi_channel<Sample>::make(const std::vector<Sample>& taps, int delay)
{
    return gnuradio::make_block_sptr<isi_channel_impl<Sample>>(taps, delay);
}

template <class Sample>
typename basic_mca_channel<Sample>::sptr
basic_mca_channel<Sample>::make(const noise_model& noise, uint64_t seed)
{
    return gnuradio::make_block_sptr<mca_channel_impl<Sample>>(noise, seed);
}

template class basic_isi_channel<float>;
template class basic_isi_channel<gr_complex>;
template class basic_mca_channel<float>;
template class basic_mca_channel<gr_complex>;

} // namespace gr::memfec

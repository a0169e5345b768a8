// SPDX-License-Identifier: GPL-3.0-or-later
// A SoapySDR device whose air is a file: driver=memfec_loopback,air=PATH.
//
// It clips like a converter. A receiver hears its own noise, then the file, weak, offset
// and turned by the difference in tuning, and then its noise for ever.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <complex>
#include <fstream>
#include <random>

namespace {

using sample = std::complex<float>;

class loopback : public SoapySDR::Device
{
public:
    explicit loopback(const SoapySDR::Kwargs& args) : d_path(args.at("air")) {}

    size_t getNumChannels(int) const override { return 1; }
    SoapySDR::RangeList getSampleRateRange(int, size_t) const override
    {
        return { SoapySDR::Range(1e5, 2e7) };
    }
    void setSampleRate(int, size_t, double rate) override { d_rate = rate; }
    double getSampleRate(int, size_t) const override { return d_rate; }
    void setFrequency(int, size_t, double frequency, const SoapySDR::Kwargs&) override
    {
        d_frequency = frequency;
    }
    double getFrequency(int, size_t) const override { return d_frequency; }
    SoapySDR::Range getGainRange(int, size_t) const override { return { 0, 60 }; }
    void setGain(int, size_t, double decibels) override { d_gain = decibels; }

    SoapySDR::Stream* setupStream(int direction,
                                  const std::string&,
                                  const std::vector<size_t>&,
                                  const SoapySDR::Kwargs&) override
    {
        // The file starts with the transmitter's frequency.
        const bool sends = direction == SOAPY_SDR_TX;
        d_air.open(d_path, std::ios::binary | (sends ? std::ios::out : std::ios::in));
        if (sends)
            d_air.write(reinterpret_cast<const char*>(&d_frequency), sizeof(double));
        else
            d_air.read(reinterpret_cast<char*>(&d_sent_frequency), sizeof(double));
        return reinterpret_cast<SoapySDR::Stream*>(this);
    }
    void closeStream(SoapySDR::Stream*) override { d_air.close(); }
    size_t getStreamMTU(SoapySDR::Stream*) const override { return most_at_once; }

    int writeStream(SoapySDR::Stream*,
                    const void* const* buffers,
                    size_t count,
                    int&,
                    long long,
                    long) override
    {
        count = std::min(count, most_at_once);
        const auto* const parts = static_cast<const float*>(buffers[0]);
        std::vector<float> clipped(parts, parts + 2 * count);
        for (float& part : clipped)
            part = std::clamp(part, -1.0F, 1.0F);
        d_air.write(reinterpret_cast<const char*>(clipped.data()),
                    count * sizeof(sample));
        return static_cast<int>(count);
    }

    int readStream(SoapySDR::Stream*,
                   void* const* buffers,
                   size_t count,
                   int&,
                   long long&,
                   long) override
    {
        count = std::min(count, most_at_once);
        auto* const out = static_cast<sample*>(buffers[0]);
        std::fill_n(out, count, sample());
        if (d_heard >= quiet_start)
            d_air.read(reinterpret_cast<char*>(out), count * sizeof(sample));
        const double step = 2 * M_PI * (d_sent_frequency - d_frequency) / d_rate;
        const float level = std::pow(10.0, (d_gain - 60) / 20);
        for (size_t i = 0; i < count; ++i, ++d_heard) {
            const sample noise(d_noise(d_random), d_noise(d_random));
            const sample turn(std::polar(1.0, step * d_heard + 1));
            out[i] = level * (out[i] * turn + noise + sample(0.5F, -0.2F));
        }
        return static_cast<int>(count);
    }

private:
    static constexpr size_t most_at_once = 1000;
    static constexpr size_t quiet_start = 300000;

    const std::string d_path;
    std::fstream d_air;
    double d_rate = 0;
    double d_frequency = 0;
    double d_sent_frequency = 0;
    double d_gain = 0;
    size_t d_heard = 0;
    std::mt19937 d_random{ 1 };
    std::normal_distribution<float> d_noise{ 0, 0.25F };
};

SoapySDR::KwargsList find(const SoapySDR::Kwargs& args)
{
    return args.count("air") ? SoapySDR::KwargsList{ args } : SoapySDR::KwargsList{};
}

SoapySDR::Device* make(const SoapySDR::Kwargs& args) { return new loopback(args); }

const SoapySDR::Registry registry("memfec_loopback", find, make, SOAPY_SDR_ABI_VERSION);

} // namespace

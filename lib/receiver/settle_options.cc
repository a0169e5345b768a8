// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/settle_options.h"

#include "code/code_structure.h"
#include "kernels/belief_format.h"
#include "receiver/channel/noise_chain.h"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::memfec {
namespace {

constexpr std::size_t most_taps = 64;
constexpr int most_iterations = 100000;
constexpr int most_threads = 256;
constexpr int most_branches = 4096;
constexpr int most_trellis_megabytes = 2048;

template <class... Parts>
void require_option(bool holds, const Parts&... parts)
{
    if (holds)
        return;
    std::ostringstream message;
    (message << ... << parts);
    throw std::invalid_argument(message.str());
}

//! On the widest vectors, so that no choice depends on the CPU.
double
trellis_megabytes(const code& code, const receiver_options& options, double branches)
{
    constexpr double forward_and_staging = 1.75;
    return branches * options.modulation.symbols(code.n()) * max_lanes *
           forward_and_staging / 1e6;
}

void check_numbers(const receiver_options& o)
{
    require_option(o.iterations >= 0 && o.iterations <= most_iterations,
                   "iterations must be from 1 to ",
                   most_iterations,
                   ", not ",
                   o.iterations);
    require_option(o.threads >= 1 && o.threads <= most_threads,
                   "threads must be from 1 to ",
                   most_threads,
                   ", not ",
                   o.threads);
    require_option(o.polarity == 1 || o.polarity == -1,
                   "polarity must be 1 or -1, not ",
                   o.polarity);
    require_option(o.min_sum_offset >= 0 && std::isfinite(o.min_sum_offset),
                   "min_sum_offset must be finite and not negative, not ",
                   o.min_sum_offset);
    require_option(o.min_sum_scale > 0 && o.min_sum_scale <= 1,
                   "min_sum_scale must be above 0 and at most 1, not ",
                   o.min_sum_scale);
    require_option(
        o.clip_level >= 0 && std::isfinite(o.clip_level),
        "clip_level must be positive, or 0 to choose it from the noise model, not ",
        o.clip_level);
}

void settle_taps(receiver_options& o)
{
    require_option(!o.taps.empty(), "taps is empty; use [1.0] for a link without echoes");
    require_option(o.taps.size() <= most_taps,
                   "taps has ",
                   o.taps.size(),
                   " values, and the limit is ",
                   most_taps);
    double energy = 0;
    for (std::size_t j = 0; j < o.taps.size(); ++j) {
        require_option(std::isfinite(o.taps[j].real()) && std::isfinite(o.taps[j].imag()),
                       "taps[",
                       j,
                       "] is not a finite number");
        energy += std::norm(std::complex<double>(o.taps[j]));
    }
    require_option(energy > 1e-60, "taps are all zero, so no signal would arrive");
    require_option(o.delay >= 0 && o.delay < static_cast<int>(o.taps.size()),
                   "delay must be the index of a tap, from 0 to ",
                   o.taps.size() - 1,
                   ", not ",
                   o.delay);
    while (static_cast<int>(o.taps.size()) > o.delay + 1 && o.taps.back() == 0.0F)
        o.taps.pop_back();
    require_option(!feeds_back(o.equalizer) || o.taps[o.delay] != 0.0F,
                   "decision feedback needs the symbol's own tap, and taps[",
                   o.delay,
                   "] is zero; set delay to the index of the strongest tap");
}

void check_noise(const receiver_options& o)
{
    const noise_model& noise = *o.noise;
    if (!noise.flip_probabilities().empty()) {
        require_option(
            o.taps.size() == 1 && o.modulation.is_bpsk(),
            "gilbert_elliott noise flips hard decisions, so it needs BPSK and no "
            "echoes; for soft samples use noise_model.hmm");
        require_option(
            o.noise_method != noise_method::clip && o.noise_method != noise_method::blank,
            "noise_method clip and blank need amplitudes, which gilbert_elliott "
            "noise lacks; use bcjr or average");
        require_option(o.equalizer != equalizer::mmse && o.equalizer != equalizer::zf,
                       "a linear equalizer needs added noise, and gilbert_elliott noise "
                       "flips signs; leave equalizer at auto");
    }
    require_option(
        o.noise_method != noise_method::average || std::isfinite(noise.variance()),
        "noise_method average needs a variance, and alpha-stable noise has none; "
        "use mixture, or give a Gaussian model");
    require_option(
        o.noise_method != noise_method::genie ||
            noise_chain(noise, 1.0, 1).states() == noise.states(),
        "noise_method genie needs states of one variance each, which this noise "
        "model lacks; use mixture");
}

void settle_equalizer(const code& code, receiver_options& o)
{
    int noise_states = 1;
    if (o.noise && o.noise_method == noise_method::bcjr) {
        const noise_chain chain(*o.noise, 1.0, 1);
        noise_states = chain.has_memory() ? chain.states() : 1;
    }
    if (o.equalizer == equalizer::automatic) {
        const bool modest =
            o.taps.size() == 1 ||
            trellis_is_modest(code, o, trellis_branches(o, o.taps.size(), noise_states));
        o.equalizer = modest ? equalizer::bcjr : equalizer::mmse;
    }
    if (o.equalizer == equalizer::mmse || o.equalizer == equalizer::zf)
        return;
    const double branches =
        trellis_branches(o, feeds_back(o.equalizer) ? 1 : o.taps.size(), noise_states);
    require_option(branches <= most_branches &&
                       trellis_megabytes(code, o, branches) <= most_trellis_megabytes,
                   "the trellis over these taps and noise states has ",
                   branches,
                   " branches, and the limits are ",
                   most_branches,
                   " branches and ",
                   most_trellis_megabytes,
                   " MB; use equalizer mmse, fewer taps or fewer noise states");
}

} // namespace

bool feeds_back(equalizer choice)
{
    return choice == equalizer::dfe || choice == equalizer::joint_dfe ||
           choice == equalizer::joint_dfe_late;
}

double
trellis_branches(const receiver_options& options, std::size_t taps, int noise_states)
{
    return std::ldexp(noise_states,
                      options.modulation.bits_per_symbol() * static_cast<int>(taps));
}

bool trellis_is_modest(const code& code, const receiver_options& options, double branches)
{
    return branches <= 512 && trellis_megabytes(code, options, branches) <= 512;
}

receiver_options settle_options(const code& code, receiver_options options)
{
    check_numbers(options);
    settle_taps(options);
    if (options.noise)
        check_noise(options);
    settle_equalizer(code, options);
    if (options.iterations == 0)
        options.iterations = code.n() > 16000 ? 50 : 20;
    return options;
}

void check_real_samples_suffice(const receiver_options& options)
{
    require_option(options.modulation.is_bpsk(),
                   "this modulation needs complex samples, and these are real");
    require_option(std::all_of(options.taps.begin(),
                               options.taps.end(),
                               [](std::complex<float> tap) { return tap.imag() == 0; }),
                   "complex taps need complex samples, and these are real");
}

} // namespace gr::memfec

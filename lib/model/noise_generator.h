// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/random_stream.h"
#include "model/state_chain.h"

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/noise_model.h>

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <string_view>

namespace gr::memfec {

/*!
 * Applies a model's noise to a stream. The output does not depend on how it is cut.
 *
 * The two parts of a complex sample share its state, and each gets the model's sigma or
 * its own sign flip.
 */
class MEMFEC_API noise_generator
{
public:
    noise_generator(const noise_model& model, uint64_t seed, std::string_view salt);

    //! Moves to a sample number, where the chain starts afresh from its steady state.
    void restart(uint64_t sample);
    //! Changes the model from the next sample on, keeping the place in the stream.
    void set_model(const noise_model& model);

    //! `out` may be `in`. `states`, if given, receives each sample's noise state.
    void apply(const float* in, std::size_t count, float* out, uint8_t* states = nullptr);
    void apply(const std::complex<float>* in,
               std::size_t count,
               std::complex<float>* out,
               uint8_t* states = nullptr);

private:
    template <int Parts>
    void apply_in_chunks(const float* in, std::size_t count, float* out, uint8_t* states);
    //! Calls visit(state, first, last) for each run of a state, in units of parts.
    template <int Parts, class Visit>
    void walk(std::size_t count, uint8_t* states, Visit visit);
    template <int Parts>
    void flip(const float* in, std::size_t count, float* out, uint8_t* states);
    template <int Parts>
    void add(const float* in, std::size_t count, float* out, uint8_t* states);
    template <int Parts>
    void add_coloured(const float* in, const float* white, std::size_t count, float* out);
    void draw_stable_sigmas(std::size_t count, int parts, float* sigmas) const;

    noise_model d_model;
    state_chain d_chain;
    random_stream d_value_draws;
    random_stream d_scale_draws;
    uint64_t d_sample = 0;
    //! The latest values of coloured noise, newest first.
    std::array<std::complex<double>, noise_model::most_whitening> d_coloured{};
};

} // namespace gr::memfec

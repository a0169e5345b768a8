// SPDX-License-Identifier: GPL-3.0-or-later
// What travels on a decoder block's `models` ports.
#pragma once

#include <gnuradio/memfec/link_models.h>
#include <gnuradio/memfec/receiver_options.h>

#include <pmt/pmt.h>

#include <stdexcept>

namespace gr::memfec {

//! A model file's text in a PDU; as a symbol it would stay in memory for ever.
inline pmt::pmt_t model_message(const link_models& models)
{
    const std::string text = to_json(models);
    return pmt::cons(pmt::make_dict(),
                     pmt::init_u8vector(text.size(), { text.begin(), text.end() }));
}

inline std::vector<std::complex<float>> taps_in(const pmt::pmt_t& value)
{
    if (pmt::is_c32vector(value))
        return pmt::c32vector_elements(value);
    const pmt::pmt_t numbers = pmt::is_pair(value) ? pmt::to_tuple(value) : value;
    std::vector<std::complex<float>> taps;
    for (std::size_t i = 0; i < pmt::length(numbers); ++i) {
        if (pmt::is_f32vector(numbers))
            taps.emplace_back(pmt::f32vector_ref(numbers, i));
        else if (pmt::is_f64vector(numbers))
            taps.emplace_back(pmt::f64vector_ref(numbers, i));
        else if (pmt::is_c64vector(numbers))
            taps.emplace_back(pmt::c64vector_ref(numbers, i));
        else
            taps.emplace_back(pmt::to_complex(pmt::is_tuple(numbers)
                                                  ? pmt::tuple_ref(numbers, i)
                                                  : pmt::vector_ref(numbers, i)));
    }
    return taps;
}

//! Reads a model file's text, or a pair or dictionary with `sigma` or `taps`.
inline link_models models_in(const pmt::pmt_t& message, const link_models& current)
{
    if (pmt::is_symbol(message))
        return models_from_json(pmt::symbol_to_string(message));
    const char* const forms =
        "send a model file's text as a PDU or a string, or a pair or "
        "dictionary with the key sigma or taps";
    if (!pmt::is_pair(message))
        throw std::invalid_argument(forms);
    if (pmt::is_u8vector(pmt::cdr(message))) {
        const std::vector<uint8_t> text = pmt::u8vector_elements(pmt::cdr(message));
        return models_from_json({ text.begin(), text.end() });
    }
    link_models models;
    models.delay = current.delay;
    pmt::pmt_t entries =
        pmt::is_symbol(pmt::car(message)) ? pmt::list1(message) : message;
    for (; !pmt::is_null(entries); entries = pmt::cdr(entries)) {
        const std::string key = pmt::symbol_to_string(pmt::caar(entries));
        const pmt::pmt_t value = pmt::cdar(entries);
        if (key == "taps")
            models.taps = taps_in(value);
        else if (key == "sigma")
            models.noise = current.noise
                               ? current.noise->with_sigma(pmt::to_double(value))
                               : noise_model::gaussian(pmt::to_double(value));
        else
            throw std::invalid_argument(forms);
    }
    return models;
}

//! The options, with each model that is given in the place of its own.
inline receiver_options with_models(receiver_options options, const link_models& models)
{
    if (models.source) {
        options.source = models.source;
        options.learn_source = false;
    }
    if (models.noise) {
        options.noise = models.noise;
        options.learn_noise = false;
    }
    if (models.taps) {
        options.taps = *models.taps;
        options.delay = models.delay;
        options.learn_taps = false;
    }
    return options;
}

} // namespace gr::memfec

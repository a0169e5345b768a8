// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/api.h>
#include <gnuradio/memfec/receiver_options.h>

#include <complex>
#include <map>
#include <optional>
#include <vector>

namespace gr::memfec {

/*!
 * A link without its code.
 *
 * At a given Eb/N0 the noise is scaled as a whole, as by noise_model::with_sigma.
 * Gilbert-Elliott noise counts as hard decisions on two Gaussian states, with
 * p = Q(1 / sigma); its better state is the background.
 */
struct design_link {
    std::optional<source_model> source;
    noise_model noise = noise_model::gaussian(1.0);
    std::vector<std::complex<float>> taps = { 1.0F };
    memfec::modulation modulation = memfec::modulation::bpsk();
};

//! What a receiver can know of the noise's states.
enum class noise_states {
    hidden,     //!< Only what the samples tell.
    known,      //!< Each sample's state.
    interleaved //!< Nothing from other samples, as if the noise had no memory.
};

//! The information that each bit sent carries, if the bits are uniformly random and the
//! noise is as loud as given. The source plays no part.
MEMFEC_API double information_rate(const design_link& link,
                                   noise_states states = noise_states::hidden);

//! The lowest Eb/N0, in dB, at which a code of this rate can work. A systematic code
//! sends the source's bits as they are, in order, and then its parity bits.
MEMFEC_API double limit(double rate,
                        const design_link& link = {},
                        bool systematic = false,
                        noise_states states = noise_states::hidden);

//! More about an ensemble of codes, and about its receiver.
struct threshold_options {
    //! The parity bits' shares of all edges; the variable degrees are then those of the
    //! information bits. If empty, the parity bits get the lowest degrees.
    std::map<int, double> parity_degrees;
    //! The same for information bits that are not sent, evenly spaced among the others.
    std::map<int, double> punctured_degrees;
    //! Two edges of each parity bit chain the checks together.
    bool zigzag = false;
    //! The iterations in which to reach `bit_error_rate`; 0 for any number, and no
    //! errors.
    int iterations = 0;
    double bit_error_rate = 1e-5;
    memfec::schedule schedule = memfec::schedule::layered;
    //! bcjr or forward.
    memfec::source_method source_method = memfec::source_method::bcjr;
    bool iterate_channel = true;
};

//! The Eb/N0, in dB, above which long, interleaved codes with these degrees decode.
//! Each degree maps to the share of the edges that meet nodes of that degree.
MEMFEC_API double threshold(const std::map<int, double>& variable_degrees,
                            const std::map<int, double>& check_degrees,
                            const design_link& link = {},
                            const threshold_options& options = {});

} // namespace gr::memfec

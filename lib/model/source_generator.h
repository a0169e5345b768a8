// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/source_model.h>

#include "model/random_stream.h"

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace gr::memfec {

//! Draws bits from a Markov source. How the stream is cut into calls changes nothing.
class MEMFEC_API source_generator
{
public:
    //! Starts at bit 0, from the steady state.
    source_generator(const source_model& model, uint64_t seed, std::string_view salt);

    //! Jumps to a bit and draws the state afresh; what follows depends on nothing before.
    void restart(uint64_t bit_number);
    //! Carries on from the latest bits with another model.
    void set_model(const source_model& model);
    //! Writes the next bits, one a byte.
    void generate(uint8_t* bits, std::size_t count);

private:
    random_stream d_steps;
    random_stream d_starts;
    std::vector<uint64_t> d_zero_thresholds;
    std::vector<uint64_t> d_steady_thresholds;
    uint64_t d_position = 0;
    uint32_t d_history = 0;
};

} // namespace gr::memfec

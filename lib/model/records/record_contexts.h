// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "model/records/bit_history.h"
#include "model/records/match_search.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::memfec {

//! One summand of a bit's LLR: gain * weights[row + ((state ^ flip) & mask)].
struct context_term {
    uint32_t row;
    uint8_t mask;
    uint8_t flip;
    float gain;

    uint32_t index(unsigned state) const { return row + ((state ^ flip) & mask); }
};

/*!
 * What the record model looks at to predict each bit of a stretch, given the state: the
 * 8 bits before it. The order and sizes of the weight tables are a stored format.
 */
class record_contexts
{
public:
    //! The first terms need no earlier record, and predict well on their own.
    static constexpr int local_terms = 2;
    using terms = std::array<context_term, 11>;

    static std::size_t weight_count(int record_length);

    //! The history holds the stretch itself too, however noisy.
    record_contexts(int record_length,
                    const bit_history& history,
                    int64_t first,
                    int count);

    terms at(int64_t number) const;

private:
    //! A bit of an earlier record, and its surroundings.
    struct reference {
        unsigned bit;
        unsigned before; //!< 8 bits, as a state holds them
        unsigned after;  //!< 2 bits
        float trust;

        float vote() const { return bit ? trust : -trust; }
    };

    reference look_back(int64_t number, int lag) const;

    int d_record_length;
    const bit_history& d_history;
    int64_t d_first;
    std::vector<bit_matches> d_matches;
};

} // namespace gr::memfec

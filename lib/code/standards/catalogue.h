// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "code/code_structure.h"

#include <gnuradio/memfec/api.h>

#include <optional>
#include <string>
#include <vector>

namespace gr::memfec {

struct catalogue_entry {
    std::string family;
    int n;
    int k;
    //! The standard's name for the rate, such as "1/2"; empty if it has none.
    std::string rate;
    //! "a" or "b", where a standard has two codes of one size.
    std::string variant;

    std::string name() const { return prefix() + std::to_string(k) + variant; }
    std::string name_by_rate() const
    {
        return rate.empty() ? name() : prefix() + rate + variant;
    }
    std::string prefix() const { return family + "-" + std::to_string(n) + "-"; }
};

//! Every built-in code, but only some examples of 5G NR, which has any n and k.
MEMFEC_API std::vector<catalogue_entry> catalogue();

//! The code of this name, in either case, if there is one.
std::optional<code_structure> built_in_code(const std::string& name);

//! The few built-in names that are most like a wrong one.
std::vector<std::string> nearest_names(const std::string& name);

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/receiver_options.h>

namespace gr::memfec {

//! The check rule for float beliefs. 8-bit beliefs always use the fast rule.
struct rule_settings {
    memfec::rule rule = rule::sum_product;
    float offset = 0.0F;
    float scale = 1.0F;

    rule_settings() = default;
    explicit rule_settings(const receiver_options& options)
        : rule(options.rule),
          offset(rule == rule::offset_min_sum ? options.min_sum_offset : 0.0F),
          scale(rule == rule::normalized_min_sum ? options.min_sum_scale : 1.0F)
    {
    }
};

} // namespace gr::memfec

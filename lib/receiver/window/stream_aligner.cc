// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/window/stream_aligner.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {

stream_aligner::stream_aligner(const check_polynomials& code, int bits_per_item)
    : d_code(code), d_bits_per_item(bits_per_item),
      d_period_bits(code.period() * code.block_bits),
      d_checks(2048 / code.period() * code.period()),
      d_needed(static_cast<std::size_t>(d_checks + code.memory + 1) * code.block_bits)
{
}

void stream_aligner::restart()
{
    d_decisions.clear();
    d_total = 0;
}

uint8_t* stream_aligner::append(std::size_t bits)
{
    if (d_decisions.size() > 4 * d_needed)
        d_decisions.erase(d_decisions.begin(), d_decisions.end() - d_needed);
    d_decisions.resize(d_decisions.size() + bits);
    d_total += bits;
    return d_decisions.data() + d_decisions.size() - bits;
}

//! Entry s counts the failed checks if each bit's true place is s later than it seems.
std::vector<int> stream_aligner::failures_by_shift() const
{
    const int c = d_code.block_bits;
    const int starts = d_checks * c;
    const uint8_t* const first = &d_decisions[d_decisions.size() - starts - c];
    const int first_place = static_cast<int>((d_total - starts - c) % d_period_bits);
    std::vector<int> failures(d_period_bits);
    std::vector<uint8_t> sums(starts);
    for (int phase = 0; phase < d_code.period(); ++phase) {
        std::fill(sums.begin(), sums.end(), 0);
        for (const auto& tap : d_code.phases[phase])
            std::transform(sums.begin(),
                           sums.end(),
                           first + tap.bit - tap.delay * c,
                           sums.begin(),
                           std::bit_xor<>());
        for (int start = 0; start < d_period_bits; ++start) {
            int& count = failures[(phase * c - first_place - start + 2 * d_period_bits) %
                                  d_period_bits];
            for (int i = start; i < starts; i += d_period_bits)
                count += sums[i];
        }
    }
    return failures;
}

alignment stream_aligner::examine()
{
    if (d_decisions.size() < d_needed)
        return {};
    const std::vector<int> failures = failures_by_shift();
    d_decisions.clear();

    // Erased or constant stretches move every count alike, so one must stand out from the
    // rest: by six standard deviations of a count that is left to chance.
    const double margin = 3 * std::sqrt(d_checks);
    std::vector<int> sorted = failures;
    std::sort(sorted.begin(), sorted.end());
    const int usual = sorted[sorted.size() / 2];
    alignment found;
    found.inverted =
        sorted.back() > std::max(sorted[sorted.size() - 2], d_checks / 2) + margin;
    if (sorted.front() > std::min(usual, d_checks / 2) - margin)
        return found;
    found.in_place = failures[0] <= sorted.front() + margin;
    for (int items = d_period_bits - 1; items > 0 && !found.in_place; --items)
        if (failures[items * d_bits_per_item % d_period_bits] == sorted.front())
            found.missing_items = items;
    return found;
}

} // namespace gr::memfec

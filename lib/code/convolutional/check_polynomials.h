// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace gr::memfec {

//! The checks of a convolutional code. Block t has one check, of phase t mod period.
struct check_polynomials {
    static constexpr int max_block_bits = 16;
    static constexpr int max_period = 256;
    static constexpr int max_memory = 4096;
    static constexpr int max_degree = 64;

    //! The check of block t joins bit `bit` of block t - delay.
    struct tap {
        int delay;
        int bit;
    };

    //! The name or file that the code was loaded from.
    std::string name;
    int block_bits = 0;
    int memory = 0;
    int zero_tail_blocks = 0;
    //! Each phase's taps in the order of their bits in the stream. The last is always the
    //! block's own parity bit.
    std::vector<std::vector<tap>> phases;

    int period() const { return static_cast<int>(phases.size()); }

    //! The taps of a block's check. Negative blocks continue the cycle of phases.
    const std::vector<tap>& taps(int64_t block) const
    {
        return phases[(block % period() + period()) % period()];
    }

    //! How many blocks after `block` come the checks that join its bit `bit`.
    std::vector<int> check_distances(int64_t block, int bit) const
    {
        std::vector<int> distances;
        for (int phase = 0; phase < period(); ++phase)
            for (const tap& t : phases[phase])
                if (t.bit == bit && (block + t.delay - phase) % period() == 0)
                    distances.push_back(t.delay);
        return distances;
    }
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/rescaled_retry.h"

#include "receiver/frame_subset.h"
#include "receiver/llr_scale.h"

namespace gr::memfec {

void decode_with_rescaled_retry(const code& code,
                                frame_batch batch,
                                const std::function<void(const frame_batch&)>& decode)
{
    std::vector<uint8_t> own_ok(batch.output.ok ? 0 : batch.frames);
    if (!batch.output.ok)
        batch.output.ok = own_ok.data();
    decode(batch);

    const double rate = static_cast<double>(code.k()) / code.n();
    std::vector<std::size_t> frames;
    std::vector<float> gains;
    for (std::size_t frame = 0; frame < batch.frames; ++frame) {
        if (batch.output.ok[frame])
            continue;
        const float gain = plausible_gain(rate, batch.frame(frame), code.n());
        if (gain != 1) {
            frames.push_back(frame);
            gains.push_back(gain);
        }
    }
    if (frames.empty() || batch.source_tables)
        return;

    frame_subset again(batch, std::move(frames), code.n(), code.k());
    for (std::size_t i = 0; i < gains.size(); ++i) {
        float* const llrs = again.values(i);
        std::transform(
            llrs, llrs + code.n(), llrs, [&](float llr) { return llr * gains[i]; });
    }
    decode(again.batch());
    again.keep_successes();
    // LLRs this small were mostly rounded to zero, so even a failed retry guesses better.
    constexpr float too_small_for_8_bits = 8.0F;
    for (std::size_t i = 0; i < gains.size(); ++i)
        if (gains[i] > too_small_for_8_bits)
            again.keep(i);
}

} // namespace gr::memfec

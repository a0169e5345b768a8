// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/rescaled_retry.h"

#include "receiver/frame_subset.h"

#include <cmath>

namespace gr::memfec {
namespace {

//! The mean size of true LLRs where a code of this rate starts to work in Gaussian noise.
float usual_llr_size(const code& code)
{
    const double rate = std::min(0.95, static_cast<double>(code.k()) / code.n());
    const double mean = 4.2 * -std::log1p(-rate);
    return static_cast<float>(std::sqrt(mean * mean + 1.27 * mean * std::exp(-mean / 4)));
}

//! Leaves out erasures and certainties, which say nothing of the scale. 0 if none is
//! left.
float mean_llr_size(const float* llrs, int count)
{
    // A sample of the frame is enough, and keeps hopeless frames cheap.
    const int stride = count / 256 | 1;
    double total = 0;
    int counted = 0;
    for (int i = 0; i < count; i += stride) {
        if (std::isnormal(llrs[i])) {
            total += std::abs(llrs[i]);
            ++counted;
        }
    }
    return counted > 0 ? static_cast<float>(total / counted) : 0.0F;
}

} // namespace

void decode_with_rescaled_retry(const code& code,
                                frame_batch batch,
                                const std::function<void(const frame_batch&)>& decode)
{
    std::vector<uint8_t> own_ok(batch.output.ok ? 0 : batch.frames);
    if (!batch.output.ok)
        batch.output.ok = own_ok.data();
    decode(batch);

    const float usual = usual_llr_size(code);
    std::vector<std::size_t> frames;
    std::vector<float> gains;
    for (std::size_t frame = 0; frame < batch.frames; ++frame) {
        if (batch.output.ok[frame])
            continue;
        const float size = mean_llr_size(batch.frame(frame), code.n());
        if (size > 0 && (size < 0.7F * usual || size > 2.5F * usual)) {
            frames.push_back(frame);
            gains.push_back(1.2F * usual / size);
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
}

} // namespace gr::memfec

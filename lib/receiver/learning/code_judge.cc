// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/learning/code_judge.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

//! Low enough that 8-bit beliefs keep the checks' part apart from it.
constexpr float surest_judged_llr = 8;

receiver_options options_for_judging(int iterations)
{
    receiver_options options;
    options.iterations = iterations;
    return options;
}

//! Close to tanh(llr / 2), and vectorises.
float soft_sign(float llr)
{
    const float x = std::min(std::max(llr / 2, -3.0F), 3.0F);
    return x * (27 + x * x) / (27 + 9 * x * x);
}

} // namespace

code_judge::code_judge(const code& code, const modulation& modulation, int iterations)
    : d_code(code), d_bits_per_symbol(modulation.bits_per_symbol()),
      d_padded_bits(modulation.symbols(code.n()) * d_bits_per_symbol),
      d_options(options_for_judging(iterations)), d_decoder(code, d_options)
{
}

void code_judge::set_source(const std::optional<source_model>& source)
{
    if (source == d_options.source)
        return;
    d_options.source = source;
    d_decoder.set_models(d_options);
}

code_verdict code_judge::judge(const std::vector<float>& llrs, int shift)
{
    const std::size_t n = d_code.n();
    const std::size_t frames = llrs.size() / d_padded_bits;
    std::vector<float> said(frames * n), believed(frames * n);
    for (std::size_t frame = 0; frame < frames; ++frame) {
        const std::size_t first = frame * d_padded_bits + shift * d_bits_per_symbol;
        for (std::size_t i = 0; i < n; ++i)
            if (first + i < llrs.size())
                said[frame * n + i] =
                    std::clamp(llrs[first + i], -surest_judged_llr, surest_judged_llr);
    }
    code_verdict verdict;
    verdict.bits.resize(frames * d_code.k());
    std::vector<uint8_t> ok(frames);
    frame_batch batch{ input_kind::llrs, said.data(), n, frames, {}, {} };
    batch.output.bits = verdict.bits.data();
    batch.output.ok = ok.data();
    batch.output.llrs = believed.data();
    d_decoder.decode(batch);

    verdict.priors.assign(llrs.size(), -surest_judged_llr);
    double agreement = 0, spread = 1e-9;
    for (std::size_t frame = 0; frame < frames; ++frame) {
        const float* const own = &said[frame * n];
        const float* const all = &believed[frame * n];
        float* const others = &verdict.priors[frame * d_padded_bits];
        float sum = 0, squares = 0;
        for (std::size_t i = 0; i < n; ++i) {
            others[i] = !ok[frame] ? all[i] - own[i]
                                   : std::copysign(2 * surest_judged_llr, all[i]);
            const float product = soft_sign(own[i]) * soft_sign(others[i]);
            sum += product;
            squares += product * product;
        }
        agreement += sum;
        spread += squares;
        // A strong source model can make a codeword out of mere noise.
        if (ok[frame] && sum > std::min(5.0, std::sqrt(n) / 2) * std::sqrt(squares))
            verdict.ok_share += 1.0 / frames;
    }
    verdict.score = agreement / std::sqrt(spread);
    return verdict;
}

} // namespace gr::memfec

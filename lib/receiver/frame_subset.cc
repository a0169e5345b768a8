// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/frame_subset.h"

namespace gr::memfec {

frame_subset::frame_subset(const frame_batch& whole,
                           std::vector<std::size_t> frames,
                           std::size_t n,
                           std::size_t k,
                           std::size_t states)
    : d_whole(whole), d_batch(whole), d_frames(std::move(frames)), d_n(n), d_k(k),
      d_state_values(states), d_ok(d_frames.size())
{
    const auto copy = [&](auto*& rows, std::size_t width, auto& storage) {
        if (!rows)
            return;
        for (const std::size_t frame : d_frames)
            storage.insert(
                storage.end(), rows + frame * width, rows + (frame + 1) * width);
        rows = storage.data();
    };
    const auto make_room = [&](auto*& rows, std::size_t width, auto& storage) {
        storage.resize(rows ? d_frames.size() * width : 0);
        rows = storage.empty() ? nullptr : storage.data();
    };
    const std::size_t samples =
        whole.values_per_frame / (whole.kind == input_kind::complex_samples ? 2 : 1);

    d_batch.frames = d_frames.size();
    d_batch.source_tables = nullptr;
    copy(d_batch.values, whole.values_per_frame, d_values);
    copy(d_batch.side.prior, n, d_prior);
    copy(d_batch.side.information_prior, k, d_information_prior);
    copy(d_batch.side.states, samples, d_known_states);
    decode_output& output = d_batch.output;
    output.ok = d_ok.data();
    make_room(output.bits, k, d_bits);
    make_room(output.iterations, 1, d_iterations);
    make_room(output.information_llrs, k, d_information_llrs);
    make_room(output.llrs, n, d_llrs);
    make_room(output.codeword, n, d_codeword);
    make_room(output.states, states, d_states);
    make_room(output.edge_updates, 1, d_edge_updates);
}

void frame_subset::keep_successes() const
{
    for (std::size_t i = 0; i < d_frames.size(); ++i)
        if (d_ok[i])
            keep(i);
}

void frame_subset::keep(std::size_t i) const
{
    const auto copy_back = [&](const auto& storage, std::size_t width, auto* rows) {
        if (rows && !storage.empty())
            std::copy_n(&storage[i * width], width, rows + d_frames[i] * width);
    };
    const decode_output& output = d_whole.output;
    copy_back(d_ok, 1, output.ok);
    copy_back(d_bits, d_k, output.bits);
    copy_back(d_iterations, 1, output.iterations);
    copy_back(d_information_llrs, d_k, output.information_llrs);
    copy_back(d_llrs, d_n, output.llrs);
    copy_back(d_codeword, d_n, output.codeword);
    copy_back(d_states, d_state_values, output.states);
    copy_back(d_edge_updates, 1, output.edge_updates);
}

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/memfec/receiver.h>

#include <algorithm>
#include <atomic>
#include <cstddef>

namespace gr::memfec {

enum class input_kind { llrs, real_samples, complex_samples };

//! The frames of one call, and where their results go.
struct frame_batch {
    input_kind kind = input_kind::llrs;
    //! [frames][values_per_frame]; a complex sample is two values.
    const float* values = nullptr;
    std::size_t values_per_frame = 0;
    std::size_t frames = 0;
    side_information side;
    decode_output output;
    //! [frames][k][states]: P(0 | state) for each bit, in place of those of the source
    //! model, which must then be of order 5 or more. May be null.
    const float* source_tables = nullptr;

    const float* frame(std::size_t index) const
    {
        return values + index * values_per_frame;
    }
};

//! Deals a batch's frames out to the threads that decode it.
class frame_queue
{
public:
    struct range {
        std::size_t first;
        std::size_t last;
    };

    frame_queue(std::size_t frames, std::size_t threads)
        : d_frames(frames), d_threads(threads)
    {
    }

    //! Up to `count` frames that nobody has taken; none when the batch is used up.
    range take(std::size_t count)
    {
        const std::size_t first = d_next.fetch_add(count, std::memory_order_relaxed);
        return { std::min(first, d_frames), std::min(first + count, d_frames) };
    }

    //! The same, or more while that leaves plenty for the other threads.
    range take_at_least(std::size_t count)
    {
        constexpr std::size_t most = 128;
        const std::size_t next =
            std::min(d_next.load(std::memory_order_relaxed), d_frames);
        return take(std::clamp((d_frames - next) / (8 * d_threads), count, most));
    }

private:
    std::size_t d_frames;
    std::size_t d_threads;
    std::atomic<std::size_t> d_next{ 0 };
};

} // namespace gr::memfec

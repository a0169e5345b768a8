// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/window/window_decoder.h"

#include <stdexcept>

namespace gr::memfec {

std::unique_ptr<frame_decoder>
make_window_decoder(const receiver_plan& plan,
                    const std::shared_ptr<const channel_plan>& /*channel*/)
{
    if (plan.options.window.size != 0)
        throw std::invalid_argument("window decoding is not available");
    return nullptr;
}

} // namespace gr::memfec

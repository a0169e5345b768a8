// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "receiver/frame_batch.h"

#include <functional>

namespace gr::memfec {

/*!
 * Decodes LLRs, then gives each failed frame whose LLRs are implausibly small or large a
 * second try at a usual scale.
 *
 * Many demappers give soft values that are not true LLRs. Scaling every frame beforehand
 * would harm true ones, as from a fading link.
 */
void decode_with_rescaled_retry(const code& code,
                                frame_batch batch,
                                const std::function<void(const frame_batch&)>& decode);

} // namespace gr::memfec

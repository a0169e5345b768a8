// SPDX-License-Identifier: GPL-3.0-or-later
#include "receiver/window/stage_lanes.h"

#include "code/matrix_tools.h"
#include "receiver/channel/channel_stage.h"
#include "receiver/source/source_stage.h"

#include <stdexcept>

namespace gr::memfec {
namespace {

float saturated(float belief) { return belief; }
int8_t saturated(int belief)
{
    return static_cast<int8_t>(std::clamp(belief, -128, 127));
}

} // namespace

template <class T>
bool stage_lanes<T>::needed(const receiver_plan& plan, const channel_plan* channel)
{
    return plan.has_source() || (channel && channel->needs_stage());
}

template <class T>
stage_lanes<T>::stage_lanes(const receiver_plan& plan,
                            const slot_layout& layout,
                            const std::shared_ptr<const channel_plan>& channel)
    : d_lanes(plan.kernels<T>().lanes()), d_every_slot(index_range(0, layout.slots), {}),
      d_port(plan.kernels<T>(), d_every_slot, layout.slots),
      d_beliefs(d_lanes * padded_rows(layout.slots)),
      d_iterates(plan.has_source() || channel->iterates)
{
    if (plan.has_source() && plan.options.source_method == source_method::serial)
        throw std::invalid_argument(
            "source_method serial divides the iterations of a whole "
            "frame, which a window decoder does not have; use bcjr");
    if (channel && channel->needs_stage())
        d_stages.push_back(make_channel_stage<T>(plan, layout, channel));
    if (plan.has_source())
        d_stages.push_back(make_source_stage<T>(plan, layout));
}

template <class T>
void stage_lanes<T>::start(int lane, const frame_batch& batch, std::size_t frame)
{
    d_state.batch = &batch;
    d_state.fresh |= lane_mask{ 1 } << lane;
    d_state.frame[lane] = frame;
    d_state.iteration[lane] = 0;
    T* const beliefs = d_beliefs.data() + lane;
    for (std::size_t at = 0, lanes = d_lanes, end = d_every_slot.size() * lanes; at < end;
         at += lanes)
        beliefs[at] = 0;
}

template <class T>
void stage_lanes<T>::tell(int lane, const T* beliefs)
{
    d_state.live |= lane_mask{ 1 } << lane;
    T* const answers = d_port.answers() + lane;
    const std::size_t lanes = d_lanes;
    for (int slot = 0, slots = d_every_slot.size(); slot < slots; ++slot)
        answers[slot * lanes] = beliefs[slot];
}

template <class T>
void stage_lanes<T>::put_told_beliefs()
{
    if (d_state.fresh)
        d_port.take(d_state.fresh, d_beliefs.data());
    d_port.put(d_state.live, d_beliefs.data());
}

template <class T>
void stage_lanes<T>::run()
{
    if (d_state.live == 0)
        return;
    put_told_beliefs();
    for (const auto& stage : d_stages)
        stage->update(d_state, d_beliefs.data());
    d_port.take(0, d_beliefs.data());
    for_each_lane(d_state.live, [&](int lane) { ++d_state.iteration[lane]; });
    d_state.live = d_state.fresh = 0;
}

template <class T>
void stage_lanes<T>::replace_messages(
    int lane, int first_slot, int count, T* beliefs, T* added)
{
    const std::size_t lanes = d_lanes;
    const T* const messages = d_port.priors() + first_slot * lanes + lane;
    d_heard.resize(count);
    T* const heard = d_heard.data();
    for (int i = 0; i < count; ++i)
        heard[i] = messages[i * lanes];
    for (int i = 0; i < count; ++i) {
        const auto rest = beliefs[i] - added[i];
        beliefs[i] = saturated(rest + heard[i]);
        added[i] = beliefs[i] - rest;
    }
}

template <class T>
void stage_lanes<T>::subtract_messages(const T* beliefs,
                                       const T* added,
                                       int count,
                                       T* rest)
{
    for (int i = 0; i < count; ++i)
        rest[i] = saturated(beliefs[i] - added[i]);
}

template <class T>
void stage_lanes<T>::finish(int lane)
{
    put_told_beliefs();
    for (const auto& stage : d_stages)
        stage->finish(d_state, lane, d_beliefs.data());
    d_state.live = 0;
}

template class stage_lanes<int8_t>;
template class stage_lanes<float>;

} // namespace gr::memfec

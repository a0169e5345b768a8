// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/ensemble.h"
#include "design/stage_response.h"

#include <gnuradio/memfec/api.h>

#include <map>
#include <optional>

namespace gr::memfec {

//! Quick, smooth and approximate thresholds of many ensembles of one rate, for an
//! optimiser. It uses a coarse grid, and tables in place of the stages.
class MEMFEC_API ensemble_scorer
{
public:
    //! The options must limit the iterations.
    ensemble_scorer(double rate, const design_link& link, threshold_options options);
    ensemble_scorer(const ensemble_scorer&) = delete;
    ensemble_scorer& operator=(const ensemble_scorer&) = delete;

    //! As iteration_margin.
    double margin(const ensemble& codes, double ebn0);
    //! Where the margin is zero, if anywhere.
    std::optional<double> threshold(const ensemble& codes, double guess);

private:
    const stage_response& tabled_source(double punctured_share);
    const stage_response& tabled_channel(int index);

    const double d_rate;
    const design_link d_link;
    const threshold_options d_options;
    const density_grid d_grid = density_grid::coarse();
    //! For each share of punctured bits, in thousandths.
    std::map<long, stage_response> d_sources;
    //! At whole multiples of a step in Eb/N0.
    std::map<int, stage_response> d_channels;
};

} // namespace gr::memfec

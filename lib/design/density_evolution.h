// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "design/density_grid.h"
#include "design/ensemble.h"
#include "design/stage_response.h"

namespace gr::memfec {

/*!
 * The densities of a sum-product receiver's messages, for an endlessly long code.
 *
 * Information, punctured and parity bits are separate classes, and so are the zigzag's
 * edges and the random ones. A copy goes on from the same state. The grid must outlive
 * it.
 */
class density_evolution
{
public:
    density_evolution(const density_grid& grid, ensemble codes);

    //! The channel stage, and then the source stage.
    void run_stages(const stage_responses& stages);
    //! One flooding pass: the bits speak, and then the checks.
    void run_checks();
    //! The same, but the checks hear `heard` on the random edges, as in an EXIT chart.
    void run_checks(const llr_density& heard);

    //! The bits of information in the latest messages on the random edges.
    double information_to_checks() const;
    double information_to_bits() const;
    //! Of the information bits, if decided now.
    double bit_error_rate() const;
    //! Whether the last few errors die out, which bits of degree 2 can prevent.
    bool is_stable(const stage_responses& stages) const;

private:
    //! Totals over one class of bits: of what a bit hears on all its random edges, and,
    //! for each such edge, of what it hears on the others.
    struct heard_sums {
        llr_spectrum all;
        llr_spectrum all_but_one;
    };

    int chain_edges() const { return d_codes.zigzag ? 2 : 0; }
    heard_sums sums_for(const node_counts& bits, int chained) const;
    void update_to_checks();
    void update_to_bits(const llr_density& heard);
    void add_up_at_bits();

    const density_grid* d_grid;
    ensemble d_codes;
    llr_density d_to_checks;
    llr_density d_to_bits;
    llr_density d_chain_to_checks;
    llr_spectrum d_from_checks;
    llr_spectrum d_from_chain;
    llr_spectrum d_from_source;
    llr_spectrum d_punctured_from_source;
    llr_spectrum d_from_channel;
    heard_sums d_information;
    heard_sums d_punctured;
    heard_sums d_parity;
};

} // namespace gr::memfec

// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/peg.h"

#include "code/matrix_tools.h"
#include "code/peg_degrees.h"
#include "code/pinned_random.h"

#include <algorithm>
#include <climits>
#include <stdexcept>
#include <tuple>
#include <utility>

namespace gr::memfec {

namespace {

//! Grows the graph a circulant at a time, choosing the edge of each block's first bit.
class edge_grower
{
public:
    explicit edge_grower(const peg_recipe& recipe)
        : d_recipe(recipe), d_size(recipe.lifting_size), d_degrees(plan_degrees(recipe)),
          d_information(recipe.bits - recipe.checks), d_checks_of(recipe.bits),
          d_bits_of(recipe.checks), d_random(recipe.seed)
    {
    }

    parity_check_matrix run()
    {
        if (d_recipe.zigzag)
            lay_zigzag();
        // Weak bits go first, while long cycles are to be had; parity before the rest.
        std::vector<int> blocks = index_range(0, d_recipe.bits / d_size);
        std::sort(blocks.begin(), blocks.end(), [&](int a, int b) {
            return std::pair(d_degrees.bits[a], -a) < std::pair(d_degrees.bits[b], -b);
        });
        for (const int block : blocks)
            while (static_cast<int>(d_checks_of[block * d_size].size()) <
                       d_degrees.bits[block] &&
                   grow(block * d_size)) {
            }
        if (joins_zigzags())
            d_bits_of[0].erase(
                std::find(d_bits_of[0].begin(), d_bits_of[0].end(), d_recipe.bits - 1));
        parity_check_matrix matrix;
        matrix.columns = d_recipe.bits;
        for (const auto& bits : d_bits_of)
            append_row(matrix, bits);
        return matrix;
    }

private:
    static constexpr int unreached = INT_MAX;
    //! Least first: closes a 4-cycle, is full, is near, is well filled, has a low ACE.
    using cost = std::tuple<bool, bool, int, int, int>;

    int turned(int check, int by) const
    {
        return check - check % d_size + (check + by) % d_size;
    }

    void connect(int bit, int check)
    {
        for (int i = 0; i < d_size; ++i) {
            d_checks_of[bit + i].push_back(turned(check, i));
            d_bits_of[turned(check, i)].push_back(bit + i);
        }
    }

    //! Circulants give `size` zigzags, each ending in a bit of degree 1. Joined end to
    //! end as in DVB-S2 they have one, but further parity edges would spoil the triangle.
    bool joins_zigzags() const
    {
        const auto parity = d_degrees.bits.begin() + d_information / d_size;
        return d_recipe.zigzag && d_size > 1 && d_recipe.checks > d_size &&
               *std::max_element(parity, d_degrees.bits.end()) <= 2;
    }

    void lay_zigzag()
    {
        for (int check = 0; check < d_recipe.checks; check += d_size) {
            connect(d_information + check, check);
            if (check + d_size < d_recipe.checks)
                connect(d_information + check, check + d_size);
            else if (joins_zigzags())
                connect(d_information + check, 1);
        }
    }

    void disconnect_last(int bit)
    {
        for (int i = 0; i < d_size; ++i) {
            d_bits_of[d_checks_of[bit + i].back()].pop_back();
            d_checks_of[bit + i].pop_back();
        }
    }

    //! Finds each check's depth below `root`, and the fewest edges that leave a shortest
    //! path to it (the ACE of Tian and others, 2004). Never takes the edge to `barred`.
    void explore(int root, int barred = -1)
    {
        d_depth.assign(d_recipe.checks, unreached);
        d_ace.assign(d_recipe.checks, 0);
        d_seen.assign(d_recipe.bits, 0);
        d_seen[root] = 1;
        d_queue.clear();
        for (const int check : d_checks_of[root])
            if (check != barred) {
                d_depth[check] = 0;
                d_queue.push_back(check);
            }
        for (std::size_t i = 0; i < d_queue.size() && d_queue.size() < d_depth.size();
             ++i) {
            const int from = d_queue[i];
            for (const int bit : d_bits_of[from]) {
                if (std::exchange(d_seen[bit], 1))
                    continue;
                const int ace =
                    d_ace[from] + static_cast<int>(d_checks_of[bit].size()) - 2;
                for (const int check : d_checks_of[bit]) {
                    if (d_depth[check] == unreached) {
                        d_depth[check] = d_depth[from] + 1;
                        d_ace[check] = ace;
                        d_queue.push_back(check);
                    } else if (d_depth[check] > d_depth[from]) {
                        d_ace[check] = std::min(d_ace[check], ace);
                    }
                }
            }
        }
    }

    std::vector<uint8_t> forbidden_checks(int bit) const
    {
        std::vector<uint8_t> forbidden(d_recipe.checks);
        for (const int check : d_checks_of[bit])
            std::fill_n(forbidden.begin() + (check - check % d_size), d_size, 1);
        if (d_recipe.zigzag && bit >= d_information)
            std::fill_n(forbidden.begin(), bit - d_information, 1);
        if (d_recipe.separate_neighbours && bit < d_information) {
            if (bit > 0)
                for (const int check : d_checks_of[bit - 1])
                    forbidden[check] = 1;
            if (bit + d_size < d_information)
                for (const int check : d_checks_of[bit + d_size])
                    forbidden[turned(check, 1)] = 1;
        }
        return forbidden;
    }

    //! The best check that is not forbidden, or -1. Ties are broken at random.
    int best_check(const std::vector<uint8_t>& forbidden)
    {
        std::vector<int> ties;
        cost best;
        for (int check = 0; check < d_recipe.checks; ++check) {
            if (forbidden[check])
                continue;
            const int excess = static_cast<int>(d_bits_of[check].size()) -
                               d_degrees.checks[check / d_size];
            const cost price{
                d_depth[check] == 1, excess >= 0, -d_depth[check], excess, -d_ace[check]
            };
            if (ties.empty() || price < best) {
                best = price;
                ties.clear();
            }
            if (price == best)
                ties.push_back(check);
        }
        return ties.empty() ? -1 : ties[d_random.below(static_cast<int>(ties.size()))];
    }

    //! A circulant's edges can close short cycles among themselves, which the search
    //! from one bit cannot foresee. So several are tried, and their true cycles measured.
    int best_circulant(int bit, std::vector<uint8_t>& forbidden)
    {
        constexpr int attempts = 16;
        int best = -1, best_depth = -1;
        for (int attempt = 0; attempt < attempts; ++attempt) {
            explore(bit);
            const int check = best_check(forbidden);
            if (check < 0 || d_depth[check] <= best_depth)
                break;
            forbidden[check] = 1;
            connect(bit, check);
            explore(bit, check);
            disconnect_last(bit);
            if (d_depth[check] > best_depth) {
                best = check;
                best_depth = d_depth[check];
            }
        }
        return best;
    }

    //! Returns false for a bit at the zigzag's end, which has no room for another edge.
    bool grow(int bit)
    {
        std::vector<uint8_t> forbidden = forbidden_checks(bit);
        if (d_size == 1)
            explore(bit);
        const int check =
            d_size == 1 ? best_check(forbidden) : best_circulant(bit, forbidden);
        if (check >= 0)
            connect(bit, check);
        else if (!d_recipe.zigzag || bit < d_information)
            throw std::invalid_argument(
                "there are too few checks to keep neighbouring bits apart at these "
                "degrees; lower the degrees or lengthen the code");
        return check >= 0;
    }

    const peg_recipe& d_recipe;
    const int d_size;
    const planned_degrees d_degrees;
    const int d_information;
    std::vector<std::vector<int>> d_checks_of;
    std::vector<std::vector<int>> d_bits_of;
    pinned_random d_random;
    std::vector<int> d_depth, d_ace, d_queue;
    std::vector<uint8_t> d_seen;
};

} // namespace

parity_check_matrix grow_edges(const peg_recipe& recipe)
{
    return edge_grower(recipe).run();
}

} // namespace gr::memfec

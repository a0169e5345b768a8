// SPDX-License-Identifier: GPL-3.0-or-later
#include "model/stable_law.h"

#include <algorithm>
#include <cmath>

namespace gr::memfec {
namespace {

// Kanter's formula gives the logarithm of the scale as a sum of two independent terms.

double kanter_angle_term(double alpha, double uniform)
{
    const double a = alpha / 2;
    const double angle = M_PI * uniform;
    return (a * std::log(std::sin(a * angle)) +
            (1 - a) * std::log(std::sin((1 - a) * angle)) - std::log(std::sin(angle))) /
           alpha;
}

double kanter_exponential_term(double alpha, double uniform)
{
    return (alpha / 2 - 1) / alpha * std::log(-std::log1p(-uniform));
}

struct kanter_node {
    double term;
    double weight;
};

//! Quadrature over a uniform draw, with nodes that crowd at both ends, as the tails do.
std::vector<kanter_node> kanter_nodes(double (*term)(double, double), double alpha)
{
    constexpr int count = 800;
    constexpr double step = 50.0 / count;
    std::vector<kanter_node> nodes;
    for (int i = 0; i < count; ++i) {
        const double uniform = 1 / (1 + std::exp((0.5 * count - i) * step));
        nodes.push_back({ term(alpha, uniform), uniform * (1 - uniform) * step });
    }
    return nodes;
}

} // namespace

double stable_scale(double alpha, double first_uniform, double second_uniform)
{
    return std::exp(kanter_angle_term(alpha, first_uniform) +
                    kanter_exponential_term(alpha, second_uniform));
}

std::vector<noise_model::component> stable_mixture(double sigma, double alpha)
{
    // Cells of the scale's logarithm, finest where most of the probability is. Past a
    // thousand sigma, a sample says nothing about its symbol anyway.
    constexpr int cells = 16;
    const double lowest = std::log(stable_scale(alpha, 1e-9, 0.98));
    const double highest = std::log(1000.0);
    std::vector<double> edges;
    for (int cell = 1; cell < cells; ++cell)
        edges.push_back(lowest +
                        (highest - lowest) * std::pow(cell / (cells - 1.0), 1.25));

    std::vector<double> weights(cells, 0.0);
    std::vector<double> moments(cells, 0.0);
    const std::vector<kanter_node> angles = kanter_nodes(kanter_angle_term, alpha);
    for (const kanter_node& other : kanter_nodes(kanter_exponential_term, alpha)) {
        int cell = 0;
        for (const kanter_node& angle : angles) { // in rising order
            const double log_scale = std::min(angle.term + other.term, highest + 1);
            while (cell < cells - 1 && log_scale > edges[cell])
                ++cell;
            weights[cell] += angle.weight * other.weight;
            moments[cell] += angle.weight * other.weight * log_scale;
        }
    }

    double total = 0;
    for (const double weight : weights)
        total += weight;
    std::vector<noise_model::component> mixture;
    for (int cell = 0; cell < cells; ++cell)
        if (weights[cell] > 0)
            mixture.push_back({ weights[cell] / total,
                                sigma * std::exp(moments[cell] / weights[cell]) });
    return mixture;
}

} // namespace gr::memfec

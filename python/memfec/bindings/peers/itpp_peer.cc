// SPDX-License-Identifier: GPL-3.0-or-later
// IT++'s LDPC decoder, for the benchmark.
#include "peer.h"

#include <itpp/comm/ldpc.h>

namespace {

using namespace gr::memfec;

//! IT++ aborts the process on degrees that it cannot handle, so they are refused here.
itpp::LDPC_Parity parity_of(const parity_check_matrix& checks)
{
    std::vector<int> column_degrees(checks.columns);
    itpp::LDPC_Parity parity(checks.rows(), checks.columns);
    for (int row = 0; row < checks.rows(); ++row) {
        for (int edge = checks.row_starts[row]; edge < checks.row_starts[row + 1];
             ++edge) {
            parity.set(row, checks.row_columns[edge], 1);
            ++column_degrees[checks.row_columns[edge]];
        }
        if (checks.degree(row) < 2 || checks.degree(row) > 200)
            throw pybind11::value_error("it needs checks of degree 2 to 200");
    }
    for (const int degree : column_degrees)
        if (degree < 1 || degree > 200)
            throw pybind11::value_error("it needs bits of degree 1 to 200");
    return parity;
}

class itpp_peer
{
public:
    itpp_peer(const code& code, const std::string&, int iterations)
        : d_columns(code.structure().information_columns), d_in(code.n())
    {
        const itpp::LDPC_Parity parity = parity_of(*code.structure().checks);
        d_decoder.set_code(&parity, nullptr, false);
        d_decoder.set_exit_conditions(iterations, true, true);
        d_units = d_decoder.get_llrcalc();
    }

    std::vector<int> columns() const { return d_columns; }

    int decode(const float* llrs, uint8_t* bits)
    {
        // For IT++ a positive LLR means 0, and a negative count that decoding failed.
        for (int column = 0; column < d_in.size(); ++column)
            d_in[column] = d_units.to_qllr(-llrs[column]);
        const int iterations = d_decoder.bp_decode(d_in, d_out);
        for (std::size_t i = 0; i < d_columns.size(); ++i)
            bits[i] = d_out[d_columns[i]] < 0;
        return std::abs(iterations);
    }

private:
    std::vector<int> d_columns;
    itpp::LDPC_Code d_decoder;
    itpp::LLR_calc_unit d_units;
    itpp::QLLRvec d_in;
    itpp::QLLRvec d_out;
};

} // namespace

PYBIND11_MODULE(_itpp_peer, m) { gr::memfec::bindings::bind_peer<itpp_peer>(m); }

// SPDX-License-Identifier: GPL-3.0-or-later
// GNU Radio's own LDPC decoder, for the benchmark.
#include "peer.h"

#include <gnuradio/fec/ldpc_decoder.h>

#include <cmath>

namespace {

using namespace gr::memfec;

template <class Decoder = gr::fec::ldpc_decoder>
gr::fec::generic_decoder::sptr make_stock_decoder(const std::string& alist,
                                                  int iterations)
{
    // Older releases take a sigma and divide by 2 sigma^2; this one leaves LLRs as
    // they are.
    if constexpr (std::is_invocable_v<decltype(&Decoder::make), std::string, float, int>)
        return Decoder::make(alist, std::sqrt(0.5F), iterations);
    else
        return Decoder::make(alist, iterations);
}

class stock_peer
{
public:
    stock_peer(const code& code, const std::string& alist_path, int iterations)
    {
        const parity_check_matrix& checks = *code.structure().checks;
        if (double(checks.rows()) * checks.columns > 4e7)
            throw pybind11::value_error(
                "it keeps dense matrices, and this code is too long");
        d_decoder = make_stock_decoder(alist_path, iterations);

        // It shows its information columns only by picking bytes, so a column number
        // takes three.
        cldpc picker((alist(alist_path.c_str())));
        d_columns.resize(picker.dimension());
        for (const int shift : { 0, 8, 16 }) {
            std::vector<uint8_t> digits(checks.columns);
            for (int column = 0; column < checks.columns; ++column)
                digits[column] = column >> shift;
            const std::vector<uint8_t> picked = picker.get_systematic_bits(digits);
            for (std::size_t i = 0; i < picked.size(); ++i)
                d_columns[i] |= picked[i] << shift;
        }
    }

    std::vector<int> columns() const { return d_columns; }

    int decode(const float* llrs, uint8_t* bits)
    {
        d_decoder->generic_work(const_cast<float*>(llrs), bits);
        return static_cast<int>(d_decoder->get_iterations());
    }

private:
    gr::fec::generic_decoder::sptr d_decoder;
    std::vector<int> d_columns;
};

} // namespace

PYBIND11_MODULE(_stock_peer, m) { gr::memfec::bindings::bind_peer<stock_peer>(m); }

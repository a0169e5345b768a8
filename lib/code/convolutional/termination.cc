// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/convolutional/termination.h"

#include "code/convolutional/exact_tail.h"
#include "code/matrix_tools.h"
#include "code/systematic_code.h"

#include <gnuradio/memfec/convolutional_code.h>

#include <stdexcept>

namespace gr::memfec {
namespace {

// Velumani (3.5). Checks past the frame's end that join none of its bits are left out.
parity_check_matrix unrolled(const termination& frame)
{
    const int c = frame.polynomials->block_bits;
    parity_check_matrix matrix;
    matrix.columns = frame.blocks * c;
    for (int check = 0; check < frame.checks; ++check) {
        std::vector<int> columns;
        for (const auto& tap : frame.polynomials->taps(check))
            if (const int block = check - tap.delay; block >= 0 && block < frame.blocks)
                columns.push_back(block * c + tap.bit);
        if (!columns.empty())
            append_row(matrix, std::move(columns));
    }
    return matrix;
}

} // namespace

code convolutional_code::terminated(int k, memfec::tail tail) const
{
    const int c = block_bits();
    if (k < 1)
        throw std::invalid_argument("k must be at least 1, not " + std::to_string(k));
    const int data_blocks = (k - 1) / (c - 1) + 1;
    check_matrix_size(data_blocks, int64_t{ data_blocks } * c, data_blocks);

    const bool exact = tail == tail::exact;
    const int blocks =
        data_blocks + (exact ? exact_tail_blocks(*d_polynomials, data_blocks)
                             : d_polynomials->zero_tail_blocks);
    const termination frame{ d_polynomials, blocks, exact ? blocks + memory() : blocks };

    std::vector<int> information, zeros;
    for (int bit = 0; bit < (exact ? data_blocks : blocks) * (c - 1); ++bit)
        (bit < k ? information : zeros).push_back(bit / (c - 1) * c + bit % (c - 1));
    code_structure structure =
        systematic_code(unrolled(frame), std::move(information), std::move(zeros));
    structure.convolutional = std::make_shared<const termination>(frame);
    structure.name = d_polynomials->name;
    return make_code(std::move(structure));
}

} // namespace gr::memfec

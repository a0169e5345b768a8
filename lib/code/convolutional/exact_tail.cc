// SPDX-License-Identifier: GPL-3.0-or-later
// Velumani (3.7) asks for a tail a with P e + D a = 0. D need not be square or invertible
// for that: its columns only have to span the syndromes P e that the encoder can leave.
#include "code/convolutional/exact_tail.h"

#include "code/convolutional/convolutional_encoder.h"
#include "code/encoder/echelon_basis.h"

#include <stdexcept>
#include <string>

namespace gr::memfec {
namespace {

//! One bit for each check from the tail's first on.
using syndrome = std::vector<uint64_t>;

//! Adds what a lone information bit, `age` blocks before the tail, leaves in its checks.
void add_impulse(const check_polynomials& code, int tail, int age, int bit, syndrome& s)
{
    const int c = code.block_bits;
    std::vector<uint8_t> bits(age * (c - 1)), sent(age * c);
    bits[bit] = 1;
    convolutional_encoder(code, tail - age).encode(bits.data(), age, sent.data());
    for (int check = 0; check < code.memory; ++check)
        for (const auto& tap : code.taps(tail + check)) {
            const int block = age + check - tap.delay;
            if (block >= 0 && block < age && sent[block * c + tap.bit])
                flip_bit(s.data(), check);
        }
}

echelon_basis reachable_syndromes(const check_polynomials& code, int tail, int checks)
{
    echelon_basis reachable(checks);
    // Once a whole period of older impulses adds nothing, no still older one can.
    for (int age = 1, last_new = 0; age <= last_new + code.period(); ++age)
        for (int bit = 0; bit < code.block_bits - 1; ++bit) {
            syndrome s(words_for(checks));
            add_impulse(code, tail, age, bit, s);
            if (reachable.insert(s.data()))
                last_new = age;
        }
    return reachable;
}

} // namespace

int exact_tail_blocks(const check_polynomials& code, int first_block)
{
    const int longest = 4 * (code.memory + code.period());
    const int checks = longest + code.memory;
    echelon_basis of_tail(checks);
    echelon_basis of_both = reachable_syndromes(code, first_block, checks);
    int blocks = 0;
    for (; of_tail.rank() < of_both.rank(); ++blocks) {
        if (blocks == longest)
            throw std::invalid_argument("no tail of up to " + std::to_string(longest) +
                                        " blocks returns this code's encoder to zero; "
                                        "use the zero tail");
        for (int bit = 0; bit < code.block_bits; ++bit) {
            syndrome column(words_for(checks));
            for (const int distance : code.check_distances(first_block + blocks, bit))
                flip_bit(column.data(), blocks + distance);
            of_tail.insert(column.data());
            of_both.insert(column.data());
        }
    }
    return blocks;
}

} // namespace gr::memfec

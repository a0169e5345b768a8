// SPDX-License-Identifier: GPL-3.0-or-later
#include "code/convolutional/polynomial_file.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace gr::memfec {
namespace {

using std::to_string;
using limits = check_polynomials;

std::vector<std::string> split_on(const std::string& text, const char* separators)
{
    std::vector<std::string> parts;
    std::size_t start = 0;
    for (std::size_t end = 0; end != std::string::npos; start = end + 1) {
        end = text.find_first_of(separators, start);
        parts.push_back(text.substr(start, end - start));
    }
    return parts;
}

std::vector<std::string> words_in(const std::string& text)
{
    std::vector<std::string> words = split_on(text, " \t,");
    words.erase(std::remove(words.begin(), words.end(), ""), words.end());
    return words;
}

std::string quoted_word(std::string word)
{
    std::replace_if(
        word.begin(), word.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + word.substr(0, 24) + "'";
}

class polynomial_parser
{
public:
    explicit polynomial_parser(const std::string& name) { d_code.name = name; }

    void read_line(const std::string& whole_line)
    {
        ++d_line;
        const std::string line = whole_line.substr(0, whole_line.find('#'));
        const std::vector<std::string> words = words_in(line);
        if (words.empty())
            return;
        if (words[0] == "memfec-convolutional") {
            if (words.size() != 2 || words[1] != "1")
                refuse("this release reads version 1 of the format only");
        } else if (words[0] == "zero-tail-blocks") {
            if (words.size() != 2 || d_zero_tail_blocks >= 0)
                refuse("zero-tail-blocks takes one number, once");
            d_zero_tail_blocks = number(words[1], "tail length", 4 * limits::max_memory);
        } else {
            read_phase(line);
        }
    }

    check_polynomials finish()
    {
        d_line = 0;
        if (d_code.phases.empty())
            refuse("there are no polynomials; write a line such as '5 2 0 | 4 0'");
        if (d_code.memory == 0)
            refuse("every delay is 0, so this is not a convolutional code");
        for (int phase = 0; phase < d_code.period(); ++phase)
            for (int bit = 0; bit < d_code.block_bits; ++bit)
                if (d_code.check_distances(phase, bit).empty())
                    refuse("no check protects bit " + to_string(bit + 1) +
                           " of the blocks of phase " + to_string(phase) +
                           "; add the delay 0 to that polynomial");
        d_code.zero_tail_blocks =
            d_zero_tail_blocks < 0 ? d_code.memory : d_zero_tail_blocks;
        return std::move(d_code);
    }

private:
    [[noreturn]] void refuse(const std::string& cause) const
    {
        throw std::invalid_argument(
            d_code.name + (d_line ? ", line " + to_string(d_line) : "") + ": " + cause);
    }

    int number(const std::string& word, const std::string& what, int highest) const
    {
        int value = -1;
        const char* const end = word.data() + word.size();
        if (std::from_chars(word.data(), end, value).ptr != end || value < 0 ||
            value > highest)
            refuse(quoted_word(word) + " is not a " + what +
                   "; write a whole number from 0 to " + to_string(highest));
        return value;
    }

    std::vector<int> read_delays(const std::string& polynomial, int bit) const
    {
        const std::string which = "polynomial " + to_string(bit + 1);
        const std::vector<std::string> words = words_in(polynomial);
        if (words.empty())
            refuse(which + " is empty; write '-' for one without terms");
        std::vector<int> delays;
        if (words.size() > 1 || words[0] != "-")
            for (const std::string& word : words)
                delays.push_back(number(word, "delay", limits::max_memory));
        std::sort(delays.begin(), delays.end());
        if (const auto twice = std::adjacent_find(delays.begin(), delays.end());
            twice != delays.end())
            refuse(which + " has the delay " + to_string(*twice) + " twice");
        return delays;
    }

    void read_phase(const std::string& line)
    {
        std::vector<std::string> polynomials = split_on(line, "|;");
        // Rows of a table are often closed with bars.
        if (words_in(polynomials.front()).empty() &&
            words_in(polynomials.back()).empty() && polynomials.size() > 2)
            polynomials = { polynomials.begin() + 1, polynomials.end() - 1 };
        const int c = static_cast<int>(polynomials.size());

        std::vector<check_polynomials::tap> taps;
        for (int bit = 0; bit < c; ++bit)
            for (const int delay : read_delays(polynomials[bit], bit))
                taps.push_back({ delay, bit });
        std::stable_sort(
            taps.begin(), taps.end(), [](auto a, auto b) { return a.delay > b.delay; });

        if (c < 2 || c > limits::max_block_bits)
            refuse("a phase needs 2 to " + to_string(limits::max_block_bits) +
                   " polynomials with '|' between them, and this has " + to_string(c));
        if (d_code.block_bits && c != d_code.block_bits)
            refuse("this phase has " + to_string(c) + " polynomials, and the first has " +
                   to_string(d_code.block_bits));
        if (taps.empty() || taps.back().delay != 0 || taps.back().bit != c - 1)
            refuse("the last polynomial is the parity bit's, and needs the delay 0");
        if (taps.size() < 2 || taps.size() > limits::max_degree)
            refuse("a check joins 2 to " + to_string(limits::max_degree) +
                   " bits, and this joins " + to_string(taps.size()));
        if (d_code.period() == limits::max_period)
            refuse("there are more than " + to_string(limits::max_period) + " phases");
        d_code.block_bits = c;
        d_code.memory = std::max(d_code.memory, taps.front().delay);
        d_code.phases.push_back(std::move(taps));
    }

    check_polynomials d_code;
    int d_line = 0;
    int d_zero_tail_blocks = -1;
};

} // namespace

check_polynomials parse_polynomials(const std::string& text, const std::string& name)
{
    polynomial_parser parser(name);
    for (const std::string& line : split_on(text, "\n"))
        parser.read_line(line);
    return parser.finish();
}

} // namespace gr::memfec

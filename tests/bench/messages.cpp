// bench_messages FILE SECONDS XPATH...: times parsing a small message and querying it, again and
// again. A row for each query has the matches and microseconds of pugixml, of mux with a scratch,
// and of mux with a new document each time.
#include <mux/mux.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <iterator>
#include <pugixml.hpp>
#include <string>

namespace {

using Clock = std::chrono::steady_clock;

mux_error error;

template <typename T> T *checked(T *result) {
    if (!result) {
        std::fprintf(stderr, "%s\n", error.message);
        std::exit(2);
    }
    return result;
}

struct Way {
    std::function<size_t()> run;
    size_t matches = 0;
    double least_us = 1e9;

    void time_a_round() {
        const int runs = 200;
        auto start = Clock::now();
        for (int i = 0; i < runs; i++)
            matches = run();
        std::chrono::duration<double, std::micro> spent = Clock::now() - start;
        least_us = std::min(least_us, spent.count() / runs);
    }
};

void compare(const std::string &message, double seconds, const char *xpath) {
    const pugi::xpath_query peer_query(xpath);
    pugi::xml_document peer;
    mux_query *query = checked(mux_compile_xpath(xpath, nullptr, &error));
    mux_scratch *scratch = checked(mux_scratch_new(&error));
    auto with_pugixml = [&] {
        peer.load_buffer(message.data(), message.size());
        return peer_query.evaluate_node_set(peer).size();
    };
    auto with_scratch = [&] {
        const mux_doc *doc =
            checked(mux_scratch_parse(scratch, message.data(), message.size(), nullptr, &error));
        return mux_batch_count(
            checked(mux_scratch_eval(scratch, query, doc, MUX_NO_NODE, nullptr, &error)));
    };
    auto with_document = [&] {
        mux_doc *doc = checked(mux_doc_parse(message.data(), message.size(), nullptr, &error));
        mux_result *result = checked(mux_eval(query, doc, &error));
        size_t count = mux_result_count(result);
        mux_result_free(result);
        mux_doc_free(doc);
        return count;
    };
    std::array<Way, 3> ways{{{with_pugixml}, {with_scratch}, {with_document}}};
    auto end = Clock::now() + std::chrono::duration<double>(seconds);
    do {
        for (Way &way : ways)
            way.time_a_round();
    } while (Clock::now() < end);
    for (const Way &way : ways)
        std::printf("%zu %.3f ", way.matches, way.least_us);
    std::printf("\n");
    mux_scratch_free(scratch);
    mux_query_free(query);
}

} // namespace

int main(int count, char **arguments) {
    if (count < 4)
        return 2;
    std::ifstream file(arguments[1]);
    const std::string message(std::istreambuf_iterator<char>(file), {});
    for (int i = 3; i < count; i++)
        compare(message, std::strtod(arguments[2], nullptr), arguments[i]);
    return 0;
}

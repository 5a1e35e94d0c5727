// bench_pugixml XPATH FILE: the program that one would write with pugixml to count matches.
#include <cstdio>
#include <exception>
#include <pugixml.hpp>

int main(int argc, char **argv) try {
    pugi::xml_document document;
    if (argc != 3 || !document.load_file(argv[2])) {
        std::fputs("usage: bench_pugixml XPATH FILE, where FILE is well-formed XML\n", stderr);
        return 2;
    }
    std::printf("%zu\n", document.select_nodes(argv[1]).size());
} catch (const std::exception &error) {
    std::fprintf(stderr, "bench_pugixml: %s\n", error.what());
    return 2;
}

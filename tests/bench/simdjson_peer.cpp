// simdjson's On-Demand interface on a mapped file: prints OUTER/INNER of each record whose KEY is
// the string VALUE. The records are the lines, or the items of the top value's member ARRAY.
//
//     bench_simdjson FILE KEY VALUE OUTER INNER [ARRAY]
#include <fcntl.h>
#include <simdjson.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <cstdio>
#include <string>

namespace {

struct Query {
    std::string_view key, value, outer, inner;
};

// With a page of zeros after it, for the padding that simdjson reads.
simdjson::padded_string_view map_file(const char *path) {
    int file = open(path, O_RDONLY);
    struct stat status;
    if (file < 0 || fstat(file, &status) != 0)
        throw std::runtime_error("cannot open the file");
    size_t size = status.st_size, room = size + simdjson::SIMDJSON_PADDING;
    void *pages = mmap(nullptr, room, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED ||
        mmap(pages, size, PROT_READ, MAP_PRIVATE | MAP_FIXED | MAP_POPULATE, file, 0) == MAP_FAILED)
        throw std::runtime_error("cannot map the file");
    return simdjson::padded_string_view(static_cast<const char *>(pages), size, room);
}

void select(simdjson::ondemand::object record, const Query &query, std::string &out) {
    if (record.find_field(query.key).get_raw_json_string().value() != query.value)
        return;
    out += record.find_field(query.outer).find_field(query.inner).raw_json_token().value();
    out += '\n';
    if (out.size() > 1 << 16) {
        fwrite(out.data(), 1, out.size(), stdout);
        out.clear();
    }
}

} // namespace

int main(int count, char **arguments) try {
    if (count < 6)
        throw std::runtime_error("expected FILE KEY VALUE OUTER INNER [ARRAY]");
    const Query query{arguments[2], arguments[3], arguments[4], arguments[5]};
    simdjson::padded_string_view text = map_file(arguments[1]);
    simdjson::ondemand::parser parser;
    std::string out;
    if (count > 6) {
        simdjson::ondemand::document document = parser.iterate(text);
        for (auto item : document.find_field(arguments[6]).get_array())
            select(item, query, out);
    } else {
        simdjson::ondemand::document_stream lines =
            parser.iterate_many(text.data(), text.size(), simdjson::ondemand::DEFAULT_BATCH_SIZE);
        for (auto line : lines)
            select(line.get_object(), query, out);
    }
    fwrite(out.data(), 1, out.size(), stdout);
    return 0;
} catch (const std::exception &error) {
    fprintf(stderr, "bench_simdjson: %s\n", error.what());
    return 2;
}

// bench_loaded [--once] ENGINE FILE SECONDS QUERY...: times queries on a loaded tree, a row each.
//
//   mux, pugixml, libxml2   each QUERY is an XPath
//   mx                      each is μXPath, for mux
//   library                 each is a shared library that holds a mux evaluator named `query`
//
// A timed run evaluates the query, lists the results in document order and frees them. pugixml and
// libxml2 get SECONDS for their first run, and a row of dashes if that is not enough. With
// --once, nothing is repeated for a steadier time.
#include <dlfcn.h>
#include <libxml/parser.h>
#include <libxml/xpath.h>
#include <mux/mux.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cinttypes>
#include <csignal>
#include <memory>
#include <pugixml.hpp>
#include <stdexcept>
#include <string>
#include <vector>

namespace {

// The results, each as its element's index in document order.
struct Answer {
    uint64_t count = 0, digest = 0;

    void add(uint64_t element, bool is_attribute) {
        count++;
        digest = (digest + 2 * element + is_attribute + 1) * 0x9E3779B97F4A7C15U;
    }
};

struct Engine {
    virtual ~Engine() = default;
    virtual void compile(const char *text) = 0;
    virtual void evaluate(Answer *answer) = 0; // null in timed runs
};

template <typename T> using Owned = std::unique_ptr<T, void (*)(T *)>;

class Mux : public Engine {
  public:
    Mux(std::string language, const char *path) : language(std::move(language)) {
        document.reset(checked(mux_doc_open(path, nullptr, &error)));
    }

    void compile(const char *text) override {
        query.reset(checked(language == "mux"  ? mux_compile_xpath(text, nullptr, &error)
                            : language == "mx" ? mux_compile(text, nullptr, &error)
                                               : mux_query_load(evaluator_in(text), &error)));
    }

    void evaluate(Answer *answer) override {
        Owned<mux_result> result(checked(mux_eval(query.get(), document.get(), &error)),
                                 mux_result_free);
        const mux_node *nodes = mux_result_nodes(result.get());
        for (size_t i = 0; answer && i < mux_result_count(result.get()); i++) {
            bool is_attribute = mux_node_kind(document.get(), nodes[i]) == MUX_ATTRIBUTE;
            mux_node element = is_attribute ? mux_node_parent(document.get(), nodes[i]) : nodes[i];
            answer->add(mux_node_index(document.get(), element), is_attribute);
        }
    }

  private:
    static const mux_evaluator *evaluator_in(const char *path) {
        void *library = dlopen(path, RTLD_NOW),
             *symbol = library ? dlsym(library, "query") : nullptr;
        if (!symbol)
            throw std::runtime_error(dlerror());
        return static_cast<const mux_evaluator *>(symbol);
    }

    template <typename T> T *checked(T *made) const {
        if (!made)
            throw std::runtime_error(error.message);
        return made;
    }

    std::string language;
    mux_error error{};
    Owned<mux_doc> document{nullptr, mux_doc_free};
    Owned<mux_query> query{nullptr, mux_query_free};
};

class Pugixml : public Engine, pugi::xml_tree_walker {
  public:
    explicit Pugixml(const char *path) {
        pugi::xml_parse_result loaded = document.load_file(path);
        if (!loaded)
            throw std::runtime_error(loaded.description());
        document.traverse(*this);
    }

    void compile(const char *text) override {
        query = pugi::xpath_query(text);
    }

    void evaluate(Answer *answer) override {
        pugi::xpath_node_set nodes = query.evaluate_node_set(document);
        nodes.sort();
        for (size_t i = 0; answer && i < nodes.size(); i++) {
            bool is_attribute = nodes[i].attribute();
            pugi::xml_node element = is_attribute ? nodes[i].parent() : nodes[i].node();
            auto place = std::lower_bound(offsets.begin(), offsets.end(), element.offset_debug());
            answer->add(place - offsets.begin(), is_attribute);
        }
    }

  private:
    bool for_each(pugi::xml_node &node) override {
        if (node.type() == pugi::node_element)
            offsets.push_back(node.offset_debug());
        return true;
    }

    pugi::xml_document document;
    pugi::xpath_query query;
    std::vector<ptrdiff_t> offsets;
};

class Libxml2 : public Engine {
  public:
    explicit Libxml2(const char *path) {
        document.reset(
            xmlReadFile(path, nullptr, XML_PARSE_NONET | XML_PARSE_HUGE | XML_PARSE_COMPACT));
        if (!document)
            throw std::runtime_error("libxml2 cannot read the file");
        // Puts -1 - index in each `content`, which speeds up sorting.
        xmlXPathOrderDocElems(document.get());
        context.reset(xmlXPathNewContext(document.get()));
    }

    void compile(const char *text) override {
        query.reset(xmlXPathCompile(BAD_CAST text));
    }

    void evaluate(Answer *answer) override {
        Owned<xmlXPathObject> result(xmlXPathCompiledEval(query.get(), context.get()),
                                     xmlXPathFreeObject);
        if (!result)
            throw std::runtime_error("libxml2 cannot evaluate the query");
        for (int i = 0; answer && i < xmlXPathNodeSetGetLength(result->nodesetval); i++) {
            const xmlNode *node = result->nodesetval->nodeTab[i];
            bool is_attribute = node->type == XML_ATTRIBUTE_NODE;
            const xmlNode *element = is_attribute ? node->parent : node;
            answer->add(-1 - reinterpret_cast<intptr_t>(element->content), is_attribute);
        }
    }

  private:
    Owned<xmlDoc> document{nullptr, xmlFreeDoc};
    Owned<xmlXPathContext> context{nullptr, xmlXPathFreeContext};
    Owned<xmlXPathCompExpr> query{nullptr, xmlXPathFreeCompExpr};
};

template <typename Work> double time_ms(const Work &work) {
    auto start = std::chrono::steady_clock::now();
    work();
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start)
        .count();
}

// The median of as many samples as fit in the budget. A sample repeats the work until it is long
// beside the reading of the clock.
template <typename Work> double median_ms(double budget_ms, size_t least, const Work &work) {
    std::vector<double> times;
    int rounds = 1;
    for (double spent = 0; times.size() < least || spent < budget_ms;) {
        double sample = time_ms([&] {
            for (int round = 0; round < rounds; round++)
                work();
        });
        spent += sample;
        if (sample < 0.02)
            rounds *= 2;
        else
            times.push_back(sample / rounds);
    }
    std::sort(times.begin(), times.end());
    return times[(times.size() - 1) / 2];
}

void set_alarm(double seconds) {
    auto microseconds = static_cast<long>(seconds * 1e6);
    itimerval timer = {{0, 0}, {microseconds / 1000000, microseconds % 1000000}};
    setitimer(ITIMER_REAL, &timer, nullptr);
}

struct Plan {
    bool once;
    double limit; // in seconds; 0 for none
};

void measure(Engine &engine, const char *query, Plan plan) {
    auto compiling = [&] { engine.compile(query); };
    auto evaluating = [&] { engine.evaluate(nullptr); };
    double compile = plan.once ? time_ms(compiling) : median_ms(0, 3, compiling);
    set_alarm(plan.limit);
    double first = time_ms(evaluating);
    set_alarm(0);
    double warm = plan.once ? first : median_ms(30, first < 100 ? 3 : 1, evaluating);
    Answer answer;
    engine.evaluate(&answer);
    std::printf("%" PRIu64 "\t%016" PRIx64 "\t%.6f\t%.6f\t%.6f\t%s\n", answer.count, answer.digest,
                compile, first, warm, query);
    std::fflush(stdout);
}

// In a child process, which the alarm ends.
void measure_within(Engine &engine, const char *query, Plan plan) {
    pid_t child = fork();
    if (child == 0) {
        measure(engine, query, plan);
        _exit(0);
    }
    int status = 0;
    bool ended = child > 0 && waitpid(child, &status, 0) == child;
    if (ended && WIFSIGNALED(status) && WTERMSIG(status) == SIGALRM)
        std::printf("-\t-\t-\t-\t-\t%s\n", query);
    else if (!ended || status != 0)
        throw std::runtime_error(std::string("failed on ") + query);
    std::fflush(stdout);
}

std::unique_ptr<Engine> load(const std::string &name, const char *path) {
    if (name == "pugixml")
        return std::make_unique<Pugixml>(path);
    if (name == "libxml2")
        return std::make_unique<Libxml2>(path);
    if (name == "mux" || name == "mx" || name == "library")
        return std::make_unique<Mux>(name, path);
    throw std::runtime_error("the engine must be mux, mx, library, pugixml or libxml2");
}

} // namespace

int main(int argc, char **argv) try {
    bool once = argc > 1 && std::string(argv[1]) == "--once";
    argc -= once;
    argv += once;
    if (argc < 5)
        throw std::runtime_error("expected [--once] ENGINE FILE SECONDS QUERY...");
    std::unique_ptr<Engine> engine = load(argv[1], argv[2]);

    std::puts("count\tdigest\tcompile_ms\tfirst_ms\twarm_ms\tquery");
    std::fflush(stdout);
    for (int i = 4; i < argc; i++)
        if (dynamic_cast<Mux *>(engine.get()))
            measure(*engine, argv[i], {once, 0});
        else
            measure_within(*engine, argv[i], {once, std::stod(argv[3])});
} catch (const std::exception &error) {
    std::fprintf(stderr, "bench_loaded: %s\n", error.what());
    return 2;
}

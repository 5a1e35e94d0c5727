/* Threads share queries and documents, and compile side by side. CI runs this under
 * ThreadSanitizer. */
#include <bzlib.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>

#include "mux/mux.h"
#include "tests/support/generate.h"

enum {
    THREADS = 4,
    QUERIES = 5,
    DOCUMENTS = 6
};

static const char *const xpaths[QUERIES] = {"//a[b]//c", "//@p[. = 2]", "//b/text()",
                                            "//*[matches(., 'x+y')]/@q | //c/text()",
                                            "//a[count(b) = 1]/following-sibling::*[2]"};

typedef struct team {
    pthread_barrier_t start;
    mux_query *queries[QUERIES];
    char *texts[DOCUMENTS];
    mux_doc *docs[DOCUMENTS];
    uint64_t expected[DOCUMENTS][QUERIES];
} team;

typedef struct worker {
    team *team;
    size_t number;
    unsigned wrong;
} worker;

static void require(bool condition, const char *complaint) {
    if (!condition) {
        fprintf(stderr, "%s\n", complaint);
        exit(EXIT_FAILURE);
    }
}

static uint64_t mix(uint64_t hash, char *text) {
    for (const char *at = text; at && *at; at++)
        hash = hash * 31 + (unsigned char)*at;
    mux_free(text);
    return hash;
}

/* Of all that can be read from some of the matches; 0 on failure. */
static uint64_t digest(const mux_query *query, const mux_doc *doc) {
    mux_result *result = mux_eval(query, doc, NULL);
    size_t count = mux_result_count(result);
    uint64_t hash = result ? count + 1 : 0;
    for (size_t i = 0; i < count; i += 1 + count / 10) {
        mux_node node = mux_result_nodes(result)[i];
        hash = hash * 31 + node + mux_node_parent(doc, node) + mux_node_line(doc, node);
        hash = mix(hash, mux_node_path(doc, node, NULL, NULL));
        hash = mix(hash, mux_node_source(doc, node, NULL, NULL));
    }
    mux_result_free(result);
    return hash;
}

static mux_doc *parse(const char *text) {
    return mux_doc_parse(text, strlen(text), NULL, NULL);
}

static void *work(void *argument) {
    worker *self = argument;
    team *all = self->team;
    for (size_t d = 0; d < DOCUMENTS; d++) {
        /* Together, so that they race to build the document's wider views. */
        pthread_barrier_wait(&all->start);
        for (size_t i = 0; i < QUERIES; i++) {
            size_t q = (i + self->number / 2) % QUERIES;
            self->wrong += digest(all->queries[q], all->docs[d]) != all->expected[d][q];
        }
        size_t q = (d + self->number) % QUERIES;
        mux_query *own_query = mux_compile_xpath(xpaths[q], NULL, NULL);
        mux_doc *own_doc = parse(all->texts[d]);
        self->wrong += digest(own_query, own_doc) != all->expected[d][q];
        mux_doc_free(own_doc);
        mux_query_free(own_query);
    }
    return NULL;
}

/* Every other one has an entity, which sends it through libxml2. */
static char *random_text(rng *random, size_t number) {
    test_tree *tree = random_tree_of(random, TREE_BUSHY, 1500, 3);
    char *xml = tree_xml(tree), *text;
    const char *doctype = number % 2 ? "<!DOCTYPE a [<!ENTITY e ''>]>" : "";
    require(asprintf(&text, "%s%s", doctype, xml) > 0, "out of memory");
    free(xml);
    tree_free(tree);
    return text;
}

static void run_team(team *all, void *(*task)(void *)) {
    pthread_t threads[THREADS];
    worker workers[THREADS];
    pthread_barrier_init(&all->start, NULL, THREADS);
    for (size_t i = 0; i < THREADS; i++) {
        workers[i] = (worker){all, i, 0};
        require(!pthread_create(&threads[i], NULL, task, &workers[i]), "cannot start a thread");
    }
    for (size_t i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    for (size_t i = 0; i < THREADS; i++)
        require(!workers[i].wrong, "a thread got a wrong answer");
    pthread_barrier_destroy(&all->start);
}

static void compare_with_one_thread(void) {
    team all;
    rng random = {7};
    for (size_t q = 0; q < QUERIES; q++)
        all.queries[q] = mux_compile_xpath(xpaths[q], NULL, NULL);
    for (size_t d = 0; d < DOCUMENTS; d++) {
        all.texts[d] = random_text(&random, d);
        mux_doc *alone = parse(all.texts[d]);
        for (size_t q = 0; q < QUERIES; q++)
            require((all.expected[d][q] = digest(all.queries[q], alone)), "a query failed");
        mux_doc_free(alone);
        all.docs[d] = parse(all.texts[d]);
    }
    run_team(&all, work);
    for (size_t d = 0; d < DOCUMENTS; d++) {
        mux_doc_free(all.docs[d]);
        free(all.texts[d]);
    }
    for (size_t q = 0; q < QUERIES; q++)
        mux_query_free(all.queries[q]);
}

/* All at once, before anything has set up LLVM or libxml2. */
static void *make_first_calls(void *argument) {
    worker *self = argument;
    pthread_barrier_wait(&self->team->start);
    mux_doc *doc = parse("<!DOCTYPE a [<!ENTITY e '<b/>'>]><a>&e;</a>");
    mux_query *query = mux_compile("b", NULL, NULL);
    mux_result *result = mux_eval(query, doc, NULL);
    self->wrong = mux_result_count(result) != 1;
    mux_result_free(result);
    mux_query_free(query);
    mux_doc_free(doc);
    return NULL;
}

static mux_next add_matches(void *total, const char *bytes, size_t size, size_t matches) {
    (void)bytes, (void)size;
    *(size_t *)total += matches;
    return MUX_NEXT_GO_ON;
}

/* A reader's threads decode the blocks of one input for each other. */
static void share_decompression(void) {
    enum {
        LINES = 100000,
        ROOM = 16 * LINES
    };
    char *text = malloc(ROOM), *packed = malloc(ROOM);
    require(text && packed, "out of memory");
    unsigned size = 0, packed_size = ROOM;
    for (unsigned line = 0; line < LINES; line++)
        size += (unsigned)snprintf(text + size, ROOM - size, "{\"b\":%u}\n", line);
    require(BZ2_bzBuffToBuffCompress(packed, &packed_size, text, size, 1, 0, 0) == BZ_OK,
            "cannot compress");
    mux_query *query = mux_compile("b", NULL, NULL);
    mux_options *options = mux_options_new(NULL);
    mux_options_set_threads(options, THREADS);
    mux_reader *reader = mux_reader_new(query, options, NULL);
    size_t total = 0;
    require(mux_reader_add_memory(reader, packed, packed_size, "first", NULL) &&
                mux_reader_add_memory(reader, packed, packed_size, "second", NULL) &&
                mux_reader_run(reader, &(mux_handler){&total, .commit = add_matches}, NULL) &&
                total == (size_t)2 * LINES,
            "a reader of bzip2 got a wrong answer");
    mux_reader_free(reader);
    mux_options_free(options);
    mux_query_free(query);
    free(text);
    free(packed);
}

int main(void) {
    run_team(&(team){0}, make_first_calls);
    compare_with_one_thread();
    share_decompression();
    return EXIT_SUCCESS;
}

/* Both loaders, in every variant, against libxml2's DOM. */
#include <criterion/criterion.h>
#include <ftw.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "runtime/bytes/source.h"
#include "runtime/xml/scanner/marks.h"
#include "tests/xml/compare.h"
#include "tests/xml/documents.h"

enum {
    AREA = 1 << 16
};

/* Readable bytes between two pages that are not. */
static char *fenced_area(void) {
    char *pages = mmap(NULL, (size_t)3 * AREA, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    cr_assert(pages != MAP_FAILED && mprotect(pages + AREA, AREA, PROT_READ | PROT_WRITE) == 0);
    return pages + AREA;
}

static mux_str against_a_fence(char *area, mux_str document, bool at_end) {
    char *start = at_end ? area + AREA - document.size : area;
    return (mux_str){memcpy(start, document.data, document.size), document.size};
}

Test(agreement, mutated_documents) {
    static const char *const doctypes[] = {
        "", "", "<!DOCTYPE top>",
        "<!DOCTYPE top [<!ELEMENT a ANY><!--'--><!ATTLIST a k CDATA #IMPLIED>]>"};
    char *area = fenced_area();
    comparison run = {0};
    uint64_t accepted = 0, total = seed_count(2500);
    for (uint64_t seed = 0; seed < total; seed++) {
        rng random = {seed};
        mux_buffer text = {0};
        bool has_entities = seed % 5 == 0;
        random_document(&random, rng_below(&random, 900),
                        has_entities ? PLAIN_ENTITIES : RNG_PICK(&random, doctypes),
                        has_entities ? PLAIN_REFERENCES : "", &text);
        if (seed % 7 == 0)
            save_as_code_page(&text);
        bool is_intact = seed % 4 == 0;
        if (!is_intact)
            mutate_document(&random, &text);
        run.options.view = random_view(&random);
        mux_str document = against_a_fence(area, mux_buffer_str(&text), seed % 8 > 1);
        const char *complaint = compare_loaders(&run, document);
        cr_assert(!complaint, "seed %d: %s\n%s", (int)seed, mux_buffer_terminate(&text), complaint);
        cr_assert(run.scanned || !is_intact, "seed %d left the scanner", (int)seed);
        accepted += run.accepted;
        mux_buffer_free(&text);
    }
    cr_expect(accepted > total / 4 && accepted < total * 3 / 4);
    comparison_free(&run);
}

/* The first elements put their names in the cache, so that the quick loop meets the second. */
Test(agreement, every_shift_over_block_and_chunk_edges) {
    static const struct {
        const char *text;
        bool is_legal;
    } pieces[] = {{"<a k='&lt;]]>😀'>亜&#x41;</a>", true},
                  {"<![CDATA[<]]>]]<!--<a>-->\r\n", true},
                  {"\xEF\xBF\xBD\xF4\x8F\xBF\xBF", true},
                  {"]]>", false},
                  {"\xEF\xBF\xBE", false},
                  {"\xE2\x82", false},
                  {"\xF0\x9F\x98", false},
                  {"\x80\x80\x80\x80\x80", false},
                  {"\xED\xA0\x80", false},
                  {"<a k='<'/>", false},
                  {"<a k='\x01'/>", false},
                  {"<a\x0Bk=''/>", false},
                  {"<a k='' k=''/>", false},
                  {"<a></b>", false},
                  {"&lt ", false}};
    char *area = fenced_area();
    comparison run = {.options.view = MUX_VIEW_ALL};
    for (size_t i = 0; i < MUX_COUNT_OF(pieces); i++)
        for (int start = 0; start < 80; start++) {
            int edge = start < 40 ? 128 : MUX_XML_CHUNK;
            mux_buffer text = {0};
            mux_buffer_printf(&text, "<b><a k=''/>%*s%s%*s</b>", edge - 12 - start % 40, "",
                              pieces[i].text, 200, "");
            const char *complaint =
                compare_loaders(&run, against_a_fence(area, mux_buffer_str(&text), true));
            cr_assert(!complaint && run.accepted == pieces[i].is_legal &&
                          run.scanned == run.accepted,
                      "%s at %d: %s", pieces[i].text, start, complaint ? complaint : "");
            mux_buffer_free(&text);
        }
    comparison_free(&run);
}

Test(agreement, documents_of_several_chunks) {
    comparison run = {0};
    for (uint64_t seed = 0; seed < seed_count(20); seed++) {
        rng random = {seed};
        mux_buffer text = {0};
        random_document(&random, (size_t)4 * MUX_XML_CHUNK, "", "", &text);
        run.options.view = random_view(&random);
        const char *complaint = compare_loaders(&run, mux_buffer_str(&text));
        cr_assert(!complaint && run.scanned, "seed %d: %s", (int)seed, complaint ? complaint : "");
        mux_buffer_free(&text);
    }
    comparison_free(&run);
}

static struct {
    comparison run;
    int files, accepted, scanned;
} suite;

static int compare_and_count(const char *path, const struct stat *status, int type,
                             struct FTW *walk) {
    (void)status;
    const char *extension = strrchr(path + walk->base, '.');
    if (type != FTW_F || !extension || strcmp(extension, ".xml") != 0)
        return 0;
    mux_source file = {0};
    cr_assert(mux_source_open(&file, &(mux_origin){.path = path}, NULL) &&
              mux_source_fill_all(&file, NULL));
    for (int load_dtd = 0; load_dtd < 2; load_dtd++) {
        suite.run.options = (mux_load_options){MUX_VIEW_ALL, .load_dtd = load_dtd, .path = path};
        const char *complaint = compare_loaders(&suite.run, file.window);
        cr_expect(!complaint, "%s: %s", path, complaint);
    }
    suite.files++;
    suite.accepted += suite.run.accepted;
    suite.scanned += suite.run.scanned;
    mux_source_free(&file);
    return 0;
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

Test(agreement, w3c_suite) {
    const char *data = getenv("MUX_DATA");
    if (!data || !*data)
        cr_skip_test("MUX_DATA names no folder of outside data");
    char archive[4096], folder[] = MUX_BUILD_DIR "/xmlconf-XXXXXX";
    (void)snprintf(archive, sizeof archive, "%s/xmlconf.tar.gz", data);
    cr_assert(mkdtemp(folder));
    pid_t tar;
    int status;
    char *arguments[] = {"tar", "-xzf", archive, "-C", folder, NULL};
    cr_assert(posix_spawnp(&tar, "tar", NULL, NULL, arguments, environ) == 0);
    cr_assert(waitpid(tar, &status, 0) == tar && status == 0);
    nftw(folder, compare_and_count, 16, FTW_PHYS);
    nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    cr_log_info("%d files, %d accepted, %d by the scanner", suite.files, suite.accepted,
                suite.scanned);
    cr_expect(suite.files > 3000 && suite.accepted > 1000 && suite.scanned > 500);
    comparison_free(&suite.run);
}

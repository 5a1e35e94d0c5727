/* Random XPaths over nodes of every kind. libxml2 judges the examples, and tries each proof on
 * random documents. */
#include <criterion/criterion.h>
#include <libxml/parser.h>
#include <libxml/xpathInternals.h>

#include "frontend/frontend.h"
#include "ir/solver/alphabet/atoms.h"
#include "ir/solver/reductions.h"
#include "tests/solver/ask.h"

enum {
    DOCUMENTS = 60
};

static void write_path(rng *random, unsigned size, mux_buffer *out) {
    static const char *const axes[] = {"",
                                       "",
                                       "",
                                       "descendant::",
                                       "parent::",
                                       "ancestor::",
                                       "self::",
                                       "following-sibling::",
                                       "preceding-sibling::"};
    static const char *const tests[] = {
        "a",      "a",      "b",      "*",         "*",
        "node()", "node()", "text()", "comment()", "processing-instruction()"};
    static const char *const attributes[] = {"@p", "@q", "@*"};
    static const char *const predicates[] = {"1",
                                             "2",
                                             "last()",
                                             "@p = 1",
                                             "@p != '1'",
                                             "@* > 1",
                                             "count(@*) = 1",
                                             "string(@q) = ''",
                                             "name() = 'p'",
                                             "not(@p)",
                                             "contains(@p, '1')",
                                             "number(@q) != 2"};
    if (rng_chance(random, 15))
        mux_buffer_printf(out, "%s%s", RNG_PICK(random, attributes),
                          rng_chance(random, 30) ? "[. = 1]" : "");
    else
        mux_buffer_printf(out, "%s%s", RNG_PICK(random, axes), RNG_PICK(random, tests));
    if (rng_chance(random, 25))
        mux_buffer_printf(out, "[%s]", RNG_PICK(random, predicates));
    if (!size)
        return;
    uint32_t form = rng_below(random, 3);
    mux_buffer_puts(out, (const char *[]){"/", "[", "[not("}[form]);
    write_path(random, size - 1, out);
    mux_buffer_puts(out, (const char *[]){"", "]", ")]"}[form]);
}

static char *random_xpath(rng *random) {
    static const char *const picks[] = {"[1]", "[2]", "[last()]", "[position() > 1]"};
    mux_buffer text = {0};
    mux_buffer_puts(&text, "(//");
    write_path(random, rng_below(random, 3), &text);
    mux_buffer_printf(&text, ")%s", rng_chance(random, 10) ? RNG_PICK(random, picks) : "");
    mux_buffer_terminate(&text);
    return text.data;
}

static void write_element(rng *random, unsigned depth, mux_buffer *out) {
    static const char *const attributes[] = {"",       "", " p='1'", " q='2' p='x'", " q='' r='1'",
                                             " p='21'"};
    static const char *const leaves[] = {"t", "<!--c-->", "<?p i?>"};
    char name = "abc"[rng_below(random, 3)];
    mux_buffer_printf(out, "<%c%s>", name, RNG_PICK(random, attributes));
    for (uint32_t children = depth ? rng_below(random, 4) : 0; children > 0; children--)
        if (rng_chance(random, 55))
            write_element(random, depth - 1, out);
        else
            mux_buffer_puts(out, RNG_PICK(random, leaves));
    mux_buffer_printf(out, "</%c>", name);
}

static xmlDoc *random_document(rng *random) {
    mux_buffer xml = {0};
    write_element(random, 3, &xml);
    mux_buffer_puts(&xml, rng_chance(random, 30) ? "<!--end-->" : "");
    xmlDoc *doc = xmlReadMemory(xml.data, (int)xml.size, NULL, NULL, 0);
    mux_buffer_free(&xml);
    return doc;
}

/* `pair` has the first query and the second. */
static bool exceeds(char *const *pair, xmlDoc *doc) {
    xmlXPathContext *context = xmlXPathNewContext(doc);
    xmlXPathObject *in = xmlXPathEval(BAD_CAST pair[0], context);
    xmlXPathObject *out = xmlXPathEval(BAD_CAST pair[1], context);
    bool found = false;
    for (int i = 0; i < xmlXPathNodeSetGetLength(in->nodesetval); i++)
        found |= !xmlXPathNodeSetContains(out->nodesetval, in->nodesetval->nodeTab[i]);
    xmlXPathFreeObject(in);
    xmlXPathFreeObject(out);
    xmlXPathFreeContext(context);
    return found;
}

static mux_judgement judge(void *pair, const mux_candidate *candidate, mux_error *error) {
    mux_str xml = candidate->xml;
    (void)error;
    xmlDoc *doc = xmlReadMemory(xml.data, (int)xml.size, NULL, NULL, 0);
    cr_assert(doc && exceeds(pair, doc), "%s\n%s\n%.*s", ((char **)pair)[0], ((char **)pair)[1],
              MUX_STR_ARG(xml));
    xmlFreeDoc(doc);
    return MUX_CONFIRMED;
}

/* MUX_UNDECIDED for a pair that the compiler refuses. */
static mux_verdict solve_pair(char **pair) {
    mux_logic *logic = mux_logic_new();
    mux_selection in, out;
    mux_solution solution = {MUX_UNDECIDED};
    if (mux_parse_xpath(logic, mux_str_of(pair[0]), NULL, &in, NULL) &&
        mux_parse_xpath(logic, mux_str_of(pair[1]), NULL, &out, NULL)) {
        mux_problem problem = {logic, mux_view_for_atoms(logic, in.outline.view | out.outline.view),
                               MUX_TRUE, .judge = judge, .caller = pair};
        problem.sought = mux_and(logic, mux_picked(&in), mux_not(logic, mux_picked(&out)));
        cr_assert(mux_solve(&problem, &solution, NULL));
        cr_assert_neq(solution.verdict, MUX_UNDECIDED, "%s\n%s", pair[0], pair[1]);
    }
    mux_logic_free(logic);
    return solution.verdict;
}

Test(xpath, verdicts_agree_with_libxml2) {
    rng random = {10};
    xmlDoc *docs[DOCUMENTS];
    for (size_t i = 0; i < DOCUMENTS; i++)
        docs[i] = random_document(&random);
    unsigned seen[MUX_UNDECIDED + 1] = {0};
    for (unsigned round = 0; round < rounds(250); round++) {
        char *pair[] = {random_xpath(&random), random_xpath(&random)};
        mux_verdict verdict = solve_pair(pair);
        seen[verdict]++;
        for (size_t i = 0; verdict == MUX_UNSATISFIABLE && i < DOCUMENTS; i++)
            cr_assert_not(exceeds(pair, docs[i]), "%s\n%s\ndocument %zu", pair[0], pair[1], i);
        free(pair[0]);
        free(pair[1]);
    }
    cr_assert(seen[MUX_UNSATISFIABLE] > rounds(25) && seen[MUX_SATISFIABLE] > rounds(100));
    for (size_t i = 0; i < DOCUMENTS; i++)
        xmlFreeDoc(docs[i]);
}

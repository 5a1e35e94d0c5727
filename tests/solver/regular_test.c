/* Languages against PCRE2, and against libxml2's patterns, datatypes and XPath. */
#include <criterion/criterion.h>
#include <libxml/xmlregexp.h>
#include <libxml/xmlschemastypes.h>
#include <libxml/xpathInternals.h>

#include "frontend/frontend.h"
#include "ir/regular/condition.h"
#include "ir/regular/pattern.h"
#include "ir/regular/search.h"
#include "ir/schema/datatype.h"
#include "runtime/support/regex.h"
#include "tests/solver/ask.h"

static const char *random_text(rng *random, const char *letters, mux_buffer *out) {
    out->size = 0;
    for (uint32_t left = rng_below(random, 6); left; left--)
        mux_buffer_put(out, letters[rng_below(random, strlen(letters))]);
    return mux_buffer_terminate(out);
}

static void write_pattern(rng *random, unsigned depth, mux_buffer *out) {
    static const char *const atoms[] = {"a",   "B",   "1",   ".", "[ab]", "[^a]", "\\d",
                                        "\\s", "\\W", "\\n", "^", "$",    "\\."};
    static const char *const counts[] = {"", "", "", "?", "*", "+", "{2}", "{1,2}", "*?", "{2,}"};
    for (uint32_t left = 1 + rng_below(random, 3); left--;) {
        if (depth && rng_chance(random, 30)) {
            mux_buffer_puts(out, rng_chance(random, 50) ? "(" : "(?:");
            write_pattern(random, depth - 1, out);
            mux_buffer_put(out, ')');
        } else {
            mux_buffer_puts(out, RNG_PICK(random, atoms));
        }
        mux_buffer_puts(out,
                        strchr("^$", out->data[out->size - 1]) ? "" : RNG_PICK(random, counts));
        mux_buffer_puts(out, left && rng_chance(random, 25) ? "|" : "");
    }
}

static bool pcre_finds(const pcre2_code *code, pcre2_match_data *match, mux_str text) {
    return pcre2_match(code, (PCRE2_SPTR)text.data, text.size, 0, 0, match, NULL) >= 0;
}

Test(regular, matches_agrees_with_pcre2) {
    static const char *const all_flags[] = {"", "", "i", "s"};
    rng random = {3};
    mux_regulars pool = {0};
    mux_buffer pattern = {0}, text = {0};
    pcre2_match_data *match = pcre2_match_data_create(1, NULL);
    unsigned read = 0;
    for (unsigned round = 0; round < rounds(400); round++) {
        pattern.size = 0;
        write_pattern(&random, 2, &pattern);
        mux_str flags = mux_str_of(RNG_PICK(&random, all_flags));
        mux_regular language = mux_regular_of_matches(&pool, mux_buffer_str(&pattern), flags);
        if (language == MUX_NO_LANGUAGE)
            continue;
        uint32_t options;
        mux_regex_options(flags, &options);
        pcre2_code *code =
            mux_regex_compile(mux_buffer_str(&pattern), options, &(int){0}, &(size_t){0});
        cr_assert(code, "%s", mux_buffer_terminate(&pattern));
        for (int i = 0; i < 100; i++) {
            mux_str tried = mux_str_of(random_text(&random, "abB1. \n", &text));
            if (mux_regular_has(&pool, language, tried) != pcre_finds(code, match, tried))
                cr_assert_fail("%s on '%s'", mux_buffer_terminate(&pattern), tried.data);
        }
        cr_assert(mux_regular_find(&pool, language, &text) == MUX_STRING_FOUND &&
                  pcre_finds(code, match, mux_buffer_str(&text)));
        pcre2_code_free(code);
        read++;
    }
    cr_assert_gt(read, rounds(200));
    pcre2_match_data_free(match);
    mux_buffer_free(&pattern);
    mux_buffer_free(&text);
    mux_regulars_free(&pool);
}

Test(regular, facets_agree_with_libxml2) {
    static const char *const patterns[] = {"[a-c-[b]]+", "\\i\\c*", "[^\\d\\s]{2}", "^a$|b*",
                                           "\\w+\\W?",   "[-a]*1",  "\\p{Lu}.",     "[a\\-1]+"};
    rng random = {4};
    mux_regulars pool = {0};
    mux_buffer text = {0};
    for (size_t i = 0; i < MUX_COUNT_OF(patterns); i++) {
        mux_regular language = mux_regular_of_facet(&pool, mux_str_of(patterns[i]));
        xmlRegexp *compiled = xmlRegexpCompile(BAD_CAST patterns[i]);
        for (int k = 0; k < 2000; k++) {
            const char *tried = random_text(&random, "abB1-^$ ", &text);
            if (mux_regular_has(&pool, language, mux_str_of(tried)) !=
                (xmlRegexpExec(compiled, BAD_CAST tried) == 1))
                cr_assert_fail("%s on '%s'", patterns[i], tried);
        }
        xmlRegFreeRegexp(compiled);
    }
    mux_buffer_free(&text);
    mux_regulars_free(&pool);
}

/* Each sample with up to two of its characters changed. */
Test(regular, datatypes_agree_with_libxml2) {
    static const char *const samples[][3] = {{"date", "2000-02-29", "0123489"},
                                             {"date", "1996-12-31+13:00", "012349"},
                                             {"dateTime", "2001-04-30T23:59:59Z", "01369"},
                                             {"gMonthDay", "--02-29", "0123-"},
                                             {"byte", "-128", "01279-+"},
                                             {"unsignedShort", "65535", "03567"},
                                             {"duration", "P1Y2DT3M", "1YMDTHS"},
                                             {"hexBinary", "0aF1", "0gG"},
                                             {"language", "en-GB", "a1-"},
                                             {"base64Binary", "QUI=", "QAB="}};
    rng random = {5};
    for (size_t i = 0; i < MUX_COUNT_OF(samples); i++) {
        mux_regulars pool = {0};
        mux_simple_type simple = {MUX_BUILT_IN, MUX_COLLAPSE, samples[i][0]};
        mux_regular language = mux_datatype_language(&pool, &(mux_datatype){.simple = &simple});
        xmlSchemaType *type = xmlSchemaGetPredefinedType(BAD_CAST samples[i][0], BAD_CAST
                                                         "http://www.w3.org/2001/XMLSchema");
        for (int k = 0; k < 1000; k++) {
            char *text = strdup(samples[i][1]);
            for (uint32_t changes = rng_below(&random, 3); changes; changes--)
                text[rng_below(&random, strlen(text))] =
                    samples[i][2][rng_below(&random, strlen(samples[i][2]))];
            if (mux_regular_has(&pool, language, mux_str_of(text)) !=
                (xmlSchemaValidatePredefinedType(type, BAD_CAST text, NULL) == 0))
                cr_assert_fail("%s '%s'", samples[i][0], text);
            free(text);
        }
        mux_regulars_free(&pool);
    }
    xmlSchemaCleanupTypes();
}

/* The functions are put around the subject from the inside out. */
static char *random_test(rng *random) {
    static const char *const calls[] = {"normalize-space(%s)",      "translate(%s, 'a1 ', '1a')",
                                        "concat('a', %s, ' 1')",    "substring(%s, 2)",
                                        "substring(%s, 2, 2)",      "substring-before(%s, 'a1')",
                                        "substring-after(%s, ' ')", "string(%s)",
                                        "substring-after(%s, '')"};
    static const char *const tests[] = {
        "%s = 'a'", "%s != ''", "contains(%s, '1 ')",    "starts-with(%s, 'a')",
        "%s > 1",   "1 >= %s",  "string-length(%s) = 2", "string-length(%s) < 2.5",
        "%s != 11", "%s",       "number(%s) = '1'"};
    char *text = strdup("."), *wider;
    for (uint32_t left = 1 + rng_below(random, 3); left + 1; left--, text = wider) {
        cr_assert(asprintf(&wider, left ? RNG_PICK(random, calls) : RNG_PICK(random, tests), text) >
                  0);
        free(text);
    }
    return text;
}

static mux_regular language_of(mux_regulars *pool, const char *test) {
    mux_logic *logic = mux_logic_new();
    mux_buffer query = {0};
    mux_selection selection;
    const mux_term *subject;
    mux_buffer_printf(&query, "value(%s)", test);
    cr_assert(mux_parse_mx(logic, mux_buffer_str(&query), NULL, &selection, NULL), "%s", test);
    mux_regular language = mux_regular_of_test(pool, logic->values.items[0], &subject);
    mux_buffer_free(&query);
    mux_logic_free(logic);
    return language;
}

Test(regular, value_tests_agree_with_libxml2) {
    rng random = {6};
    mux_regulars pool = {0};
    mux_buffer text = {0};
    xmlDoc *document = xmlNewDoc(NULL);
    xmlXPathContext *context = xmlXPathNewContext(document);
    for (unsigned round = 0; round < rounds(300); round++) {
        char *test = random_test(&random);
        mux_regular language = language_of(&pool, test);
        cr_assert_neq(language, MUX_NO_LANGUAGE, "%s", test);
        for (int i = 0; i < 60; i++) {
            const char *tried = random_text(&random, "a11 2", &text);
            xmlNode *node = context->node = xmlNewDocText(document, BAD_CAST tried);
            xmlXPathObject *result = xmlXPathEval(BAD_CAST test, context);
            if (mux_regular_has(&pool, language, mux_str_of(tried)) !=
                xmlXPathCastToBoolean(result))
                cr_assert_fail("%s on '%s'", test, tried);
            xmlXPathFreeObject(result);
            xmlFreeNode(node);
        }
        free(test);
    }
    xmlXPathFreeContext(context);
    xmlFreeDoc(document);
    mux_buffer_free(&text);
    mux_regulars_free(&pool);
}

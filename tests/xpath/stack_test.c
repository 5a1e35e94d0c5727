/* The deepest legal queries, compiled and run on a thread with a small stack. */
#include <criterion/criterion.h>
#include <pthread.h>

#include "tests/xpath/compiled.h"

#ifdef __SANITIZE_ADDRESS__
#define SMALL_STACK (1 << 20) /* its frames are several times as large */
#else
#define SMALL_STACK (256 << 10)
#endif

/* The start, `opening` so many times, the middle, `closing` as often, and the end. */
typedef struct deep_query {
    mux_parser *parse; /* NULL for a field of /a/a */
    unsigned depth;
    const char *start, *opening, *middle, *closing, *end;
    const char *answer;
} deep_query;

static void *answer_query(void *address) {
    const deep_query *deep = address;
    mux_buffer text = {0};
    mux_buffer_puts(&text, deep->start);
    for (unsigned i = 0; i < deep->depth; i++)
        mux_buffer_puts(&text, deep->opening);
    mux_buffer_puts(&text, deep->middle);
    for (unsigned i = 0; i < deep->depth; i++)
        mux_buffer_puts(&text, deep->closing);
    mux_buffer_puts(&text, deep->end);

    compiled query = {.selection.logic = deep->parse ? mux_logic_new() : NULL};
    mux_error error;
    bool parsed = deep->parse
                      ? deep->parse(query.selection.logic, mux_buffer_str(&text), NULL,
                                    &query.selection, &error)
                      : compiled_parse(&query, "/a/a", false, &error) &&
                            compiled_add_field(&query, mux_buffer_terminate(&text), false, &error);
    if (parsed)
        compiled_make_native(&query);
    char *answer = parsed ? compiled_answer(&query, mux_str_of("<a><a n='1'>x</a></a>"))
                          : strdup(error.message);
    compiled_free(&query);
    mux_buffer_free(&text);
    return answer;
}

Test(stack, the_deepest_queries_fit_a_small_thread) {
    static deep_query queries[] = {
        {mux_parse_xpath, 199, "//a[", "self::a[", "@n", "]", "]", "2 "},
        {mux_parse_xpath, 200, "", "(", "/a", ")", "", "1 "},
        {mux_parse_xpath, 199, "//a[", "not(", "a", ")", "]", "2 "},
        {mux_parse_xpath, 199, "//a[", "concat('', ", "@n", ")", " = 1]", "2 "},
        {mux_parse_xpath, 60, "/a[count(", "self::*[1 + position() > count(", ".", ")]",
         ") = last()]", "1 "},
        {mux_parse_xpath, 380, "/a", "/(.)", "", "", "", "1 "},
        {mux_parse_xpath, 790, "//a[", "", "@n", " = 1", "]", "2 "},
        {mux_parse_xpath, 249, "/a[matches(., '", "(", "x", ")+", "')]", "1 "},
        {NULL, 199, "v=", "self::a[", "@n", "]", "", "{\"v\":\"x\"}"},
        {mux_parse_mx, 999, "", "(a & ", "@n", ")", "", "2 "},
        {mux_parse_mx, 998, "<", "(", "child", ")+", ">a", "1 "},
        {mux_parse_mx, 998, "value(", "not(", "@n", ")", ")", "2 "},
        {mux_parse_wata, 998, "2wata 1 initial $q rejecting { $q = ", "(a & ", "@n", ")", " }",
         "2 "},
        {mux_parse_nsta, 998,
         "nsta 1 initial { $q } final { $q } selecting { $q } $q -> ($q, $q) if ", "(a & ", "true",
         ")", "", "1 2 "},
        {mux_parse_mso, 990, "select x: ", "(a(x) & ", "@n(x)", ")", "", "2 "},
    };
    for (size_t i = 0; i < MUX_COUNT_OF(queries); i++) {
        pthread_attr_t attributes;
        pthread_t thread;
        void *answer;
        cr_assert(!pthread_attr_init(&attributes) &&
                  !pthread_attr_setstacksize(&attributes, SMALL_STACK) &&
                  !pthread_create(&thread, &attributes, answer_query, &queries[i]) &&
                  !pthread_join(thread, &answer));
        cr_expect_str_eq(answer, queries[i].answer, "query %zu: %s", i, (char *)answer);
        pthread_attr_destroy(&attributes);
        free(answer);
    }
}

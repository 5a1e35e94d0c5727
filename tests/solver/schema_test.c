/* A schema as an explicit automaton, against the same schema as a root constraint. */
#include <criterion/criterion.h>
#include <unistd.h>

#include "tests/solver/ask.h"
#include "tests/support/reading.h"

static void write_model(rng *random, unsigned size, const char *letters, mux_buffer *out) {
    static const char *const repeats[] = {"", "?", "?", "*", "*", "+"};
    mux_buffer_put(out, '(');
    if (size) {
        unsigned first = rng_below(random, size);
        write_model(random, first, letters, out);
        mux_buffer_puts(out, rng_chance(random, 50) ? ", " : " | ");
        write_model(random, size - 1 - first, letters, out);
    } else {
        mux_buffer_put(out, letters[rng_below(random, strlen(letters))]);
    }
    mux_buffer_printf(out, ")%s", RNG_PICK(random, repeats));
}

/* Four types, of which two are called b. */
static void write_schema(rng *random, mux_buffer *out) {
    static const char *const types[] = {"a", "b", "c", "d as b"};
    mux_buffer_puts(out, "sdtd 1\nroot a\n");
    for (size_t i = 0; i < MUX_COUNT_OF(types); i++) {
        mux_buffer_printf(out, "type %s = ", types[i]);
        write_model(random, rng_below(random, 3), "abcd", out);
        mux_buffer_puts(out, i % 2 ? "\n" : " | ()\n");
    }
}

Test(schema, the_automaton_and_the_formula_agree) {
    rng random = {7};
    unsigned examples = 0, changed = 0;
    for (unsigned round = 0; round < rounds(100); round++) {
        mux_buffer text = {0};
        write_schema(&random, &text);
        memory_file file = memory_file_of(mux_buffer_str(&text));
        char *query = random_query(&random, (query_style){4, 1, 3});
        question asked = {query, .schema = {MUX_SCHEMA_SDTD, file.path}};
        reply direct = ask(asked);
        asked.schema_as_formula = true;
        reply general = ask(asked);
        cr_assert(direct.solution.verdict == general.solution.verdict && !direct.rejections &&
                      direct.solution.verdict != MUX_UNDECIDED,
                  "%s\n%s", mux_buffer_terminate(&text), query);
        examples += direct.solution.verdict == MUX_SATISFIABLE;
        changed += direct.solution.verdict != ask((question){query}).solution.verdict;
        close(file.descriptor);
        free(query);
        mux_buffer_free(&text);
    }
    cr_assert(examples > rounds(20) && changed > rounds(2), "%u examples, %u", examples, changed);
}

/* Content models become the right automata, and the smallest. */
#include <criterion/criterion.h>
#include <regex.h>
#include <stdio.h>

#include "runtime/support/buffer.h"
#include "tests/schema/judges.h"
#include "tests/support/random.h"

enum {
    LONGEST_WORD = 6
};

/* Without its commas between items, it is a POSIX regular expression too. z has no finite tree. */
static void random_model(rng *random, unsigned depth, mux_buffer *model, mux_buffer *pattern) {
    static const char *const counts[] = {"",  "",    "",      "?",     "*",
                                         "+", "{2}", "{0,2}", "{2,3}", "{2,}"};
    if (depth == 0 || rng_chance(random, 25)) {
        char letter = "aabbcz"[rng_below(random, 6)];
        mux_buffer_put(model, letter);
        mux_buffer_put(pattern, letter);
    } else {
        mux_buffer_put(model, '(');
        mux_buffer_put(pattern, '(');
        for (uint32_t left = 1 + rng_below(random, 3); left-- > 0;) {
            random_model(random, depth - 1, model, pattern);
            bool ordered = rng_chance(random, 50);
            mux_buffer_puts(model, !left ? ")" : ordered ? "," : "|");
            mux_buffer_puts(pattern, !left ? ")" : ordered ? "" : "|");
        }
    }
    const char *count = RNG_PICK(random, counts);
    mux_buffer_puts(model, count);
    mux_buffer_puts(pattern, count);
}

/* The state after an element of that name, or -1. */
static int follow(const mux_schema *schema, int state, char name) {
    for (size_t e = 0; state >= 0 && e < schema->states[state].edge_count; e++) {
        mux_schema_edge edge = schema->states[state].edges[e];
        for (size_t i = 0; i < schema->choices[edge.choice].count; i++)
            if (schema->types[schema->choices[edge.choice].types[i]].name.test.name.data[0] == name)
                return (int)edge.next;
    }
    return -1;
}

static bool agrees_from(const mux_schema *schema, int state, const regex_t *pattern, char *word,
                        size_t size) {
    word[size] = '\0';
    if ((state >= 0 && schema->states[state].final) != (regexec(pattern, word, 0, NULL, 0) == 0))
        return false;
    for (char letter = 'a'; size < LONGEST_WORD && letter <= 'c'; letter++) {
        word[size] = letter;
        if (!agrees_from(schema, follow(schema, state, letter), pattern, word, size + 1))
            return false;
    }
    return true;
}

/* By the textbook's table of pairs. A missing edge differs from any, since no state is dead. */
static bool is_minimal(const mux_schema *schema) {
    int count = (int)schema->state_count, left = count * (count - 1);
    bool *apart = calloc((size_t)count * (size_t)count, sizeof *apart);
    for (int before = 0; before != left;) {
        before = left;
        for (int pair = 0; pair < count * count; pair++) {
            int p = pair / count, q = pair % count;
            bool differ = schema->states[p].final != schema->states[q].final;
            for (const char *name = "rabc"; !apart[pair] && *name; name++) {
                int x = follow(schema, p, *name), y = follow(schema, q, *name);
                differ |= x < 0 || y < 0 ? x != y : apart[x * count + y];
            }
            left -= differ && !apart[pair];
            apart[pair] |= differ;
        }
    }
    free(apart);
    return left == 0;
}

Test(automaton, random_models_match_as_posix_does) {
    rng random = {1};
    for (int round = 0; round < 300; round++) {
        mux_buffer model = {0}, pattern = {0};
        mux_buffer_puts(&model, "sdtd 1 root r type a=() type b=() type c=() type z=z type r=");
        mux_buffer_puts(&pattern, "^");
        random_model(&random, 2, &model, &pattern);
        mux_buffer_puts(&pattern, "$");

        regex_t compiled;
        mux_error error;
        mux_schema *schema = schema_from_text("sdtd", mux_buffer_terminate(&model), &error);
        cr_assert(schema, "%s", error.message);
        cr_assert(regcomp(&compiled, mux_buffer_terminate(&pattern), REG_EXTENDED | REG_NOSUB) ==
                  0);
        char word[LONGEST_WORD + 1];
        int content = schema->type_count ? (int)schema->types[0].content : -1;
        cr_assert(agrees_from(schema, content, &compiled, word, 0), "%s on '%s'", model.data, word);
        cr_assert(schema->state_count > 200 || is_minimal(schema), "%s", model.data);
        regfree(&compiled);
        mux_schema_free(schema);
        mux_buffer_free(&model);
        mux_buffer_free(&pattern);
    }
}

static void expect_size(const char *text, size_t types, size_t states) {
    mux_error error;
    mux_schema *schema = schema_from_text("sdtd", text, &error);
    cr_assert(schema, "%s", error.message);
    cr_expect(schema->type_count == types && schema->state_count == states, "%s: %zu and %zu", text,
              schema->type_count, schema->state_count);
    mux_schema_free(schema);
}

Test(automaton, models_share_states) {
    expect_size("sdtd 1 root a type a = b, b* type b = (b+)? | (b, b)*", 2, 4);
}

Test(automaton, useless_types_go) {
    expect_size("sdtd 1 root a type a = b?, c? type b = c, b type c = () type d = a", 2, 3);
    expect_size("sdtd 1 type a = a", 0, 2);
}

Test(automaton, long_counts) {
    expect_size("sdtd 1 root a type a = b{20000,50000} type b = ()", 2, 50002);
}

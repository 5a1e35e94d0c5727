#include "tests/value/expressions.h"

#include <criterion/criterion.h>

typedef struct form {
    mux_term_op op;
    const char *xpath;    /* before the operands, or between them if it starts with a blank */
    const char *operands; /* a letter each: a number, a string, a set of nodes, or ? for any */
    bool is_xpath_2;
} form;

static const form booleans[] = {{MUX_TERM_OR, " or ", "??"},
                                {MUX_TERM_AND, " and ", "??"},
                                {MUX_TERM_EQUAL, " = ", "??"},
                                {MUX_TERM_NOT_EQUAL, " != ", "??"},
                                {MUX_TERM_EQUAL, " = ", "ss"},
                                {MUX_TERM_LESS, " < ", "??"},
                                {MUX_TERM_LESS_EQUAL, " <= ", "??"},
                                {MUX_TERM_GREATER, " > ", "??"},
                                {MUX_TERM_GREATER_EQUAL, " >= ", "??"},
                                {MUX_TERM_NOT, "not", "?"},
                                {MUX_TERM_TO_BOOLEAN, "boolean", "?"},
                                {MUX_TERM_CONTAINS, "contains", "ss"},
                                {MUX_TERM_STARTS_WITH, "starts-with", "ss"},
                                {MUX_TERM_ENDS_WITH, "ends-with", "ss", true},
                                {MUX_TERM_TRUE, "true", ""},
                                {MUX_TERM_FALSE, "false", ""}};

static const form numbers[] = {{MUX_TERM_ADD, " + ", "??"},
                               {MUX_TERM_SUBTRACT, " - ", "??"},
                               {MUX_TERM_MULTIPLY, " * ", "??"},
                               {MUX_TERM_DIVIDE, " div ", "??"},
                               {MUX_TERM_MODULO, " mod ", "nn"},
                               {MUX_TERM_NEGATE, "-", "?"},
                               {MUX_TERM_TO_NUMBER, "number", "s"},
                               {MUX_TERM_COUNT, "count", "*"},
                               {MUX_TERM_FLOOR, "floor", "?"},
                               {MUX_TERM_CEILING, "ceiling", "?"},
                               {MUX_TERM_ROUND, "round", "?"},
                               {MUX_TERM_STRING_LENGTH, "string-length", "s"},
                               {MUX_TERM_STRING_LENGTH, "string-length", "s"}};

static const form strings[] = {{MUX_TERM_TO_STRING, "string", "s"},
                               {MUX_TERM_TO_STRING, "string", "?", true},
                               {MUX_TERM_NAME, "name", "*"},
                               {MUX_TERM_LOCAL_NAME, "local-name", "*"},
                               {MUX_TERM_NAMESPACE_URI, "namespace-uri", "*"},
                               {MUX_TERM_CONCAT, "concat", "sss"},
                               {MUX_TERM_SUBSTRING, "substring", "sn"},
                               {MUX_TERM_SUBSTRING, "substring", "snn"},
                               {MUX_TERM_SUBSTRING_BEFORE, "substring-before", "ss"},
                               {MUX_TERM_SUBSTRING_AFTER, "substring-after", "ss"},
                               {MUX_TERM_NORMALIZE_SPACE, "normalize-space", "s"},
                               {MUX_TERM_TRANSLATE, "translate", "sss"},
                               {MUX_TERM_LOWER_CASE, "lower-case", "s", true},
                               {MUX_TERM_UPPER_CASE, "upper-case", "s", true}};

typedef struct maker {
    rng *random;
    bool for_libxml2;
    expression made;
} maker;

static void add(maker *m, mux_term term) {
    cr_assert(MUX_PUSH(m->made.terms, term));
}

static void add_node_set(maker *m) {
    static const char *const names[] = {"a", "b", "*"};
    if (rng_chance(m->random, 55)) {
        mux_buffer_puts(&m->made.xpath, "(.)");
        add(m, (mux_term){.op = MUX_TERM_SELF});
        return;
    }
    const char *name = RNG_PICK(m->random, names);
    mux_buffer_printf(&m->made.xpath, "(@%s)", name);
    add(m, (mux_term){.op = MUX_TERM_ATTRIBUTES,
                      .name = {MUX_ATTRIBUTE, *name == '*' ? MUX_NAME_ANY : MUX_NAME_WRITTEN,
                               mux_str_of(name)}});
}

static void add_leaf(maker *m, char type) {
    static const char *const texts[] = {"", "1", "x", "xy", " ", "é", "2.5", "y x", "éx1", "SS"};
    static const double values[] = {0, 1, 2, 3, 2.5, 12, 300};
    if (type == '*' || rng_chance(m->random, type == 'n' ? 20 : 55)) {
        add_node_set(m);
    } else if (type == 'n') {
        double number = RNG_PICK(m->random, values);
        mux_buffer_printf(&m->made.xpath, "%g", number);
        add(m, (mux_term){.op = MUX_TERM_NUMBER, .number = number});
    } else if (rng_chance(m->random, 10)) {
        mux_buffer_puts(&m->made.xpath, "$k");
        add(m, (mux_term){.op = MUX_TERM_PARAMETER, .text = mux_str_of("k")});
    } else {
        const char *text = RNG_PICK(m->random, texts);
        mux_buffer_printf(&m->made.xpath, "'%s'", text);
        add(m, (mux_term){.op = MUX_TERM_STRING, .text = mux_str_of(text)});
    }
}

static const form *pick_form(maker *m, char type) {
    for (;;) {
        const form *chosen = type == 'b'   ? &RNG_PICK(m->random, booleans)
                             : type == 'n' ? &RNG_PICK(m->random, numbers)
                                           : &RNG_PICK(m->random, strings);
        if (!chosen->is_xpath_2 || !m->for_libxml2)
            return chosen;
    }
}

static void add_expression(maker *m, char type, unsigned depth) {
    if (type == '?')
        type = "bnnss"[rng_below(m->random, 5)];
    if (depth == 0 || type == '*') {
        add_leaf(m, type);
        return;
    }
    const form *chosen = pick_form(m, type);
    bool is_infix = chosen->xpath[0] == ' ';
    mux_buffer_printf(&m->made.xpath, "(%s(", is_infix ? "" : chosen->xpath);
    uint32_t count = 0;
    for (; chosen->operands[count]; count++) {
        mux_buffer_puts(&m->made.xpath, count == 0 ? "" : is_infix ? chosen->xpath : ", ");
        add_expression(m, chosen->operands[count], rng_below(m->random, depth + !count) % depth);
    }
    mux_buffer_puts(&m->made.xpath, "))");
    add(m, (mux_term){.op = chosen->op, .operands = count});
}

expression random_expression(rng *random, bool for_libxml2) {
    maker m = {random, for_libxml2};
    add_expression(&m, "bbbns"[rng_below(random, 5)], 1 + rng_below(random, 5));
    cr_assert(mux_buffer_terminate(&m.made.xpath));
    return m.made;
}

void expression_free(expression *made) {
    free(made->terms.items);
    mux_buffer_free(&made->xpath);
}

static void add_attributes(rng *random, mux_buffer *xml) {
    static const char *const names[] = {"a", "b", "p:a"};
    static const char *const values[] = {"", "1", "2", " 2.5 ", "x", "xy", "&#233;x", "-3", "y  x"};
    for (size_t i = 0; i < MUX_COUNT_OF(names); i++)
        if (rng_chance(random, 50))
            mux_buffer_printf(xml, " %s='%s'", names[i], RNG_PICK(random, values));
}

mux_buffer random_nest(rng *random, const char *const *words, size_t word_count,
                       unsigned elements) {
    static const char *const names[] = {"x", "xy", "p:x"};
    const char *drawn[5];
    for (size_t i = 0; i < MUX_COUNT_OF(drawn); i++)
        drawn[i] = words[rng_below(random, (uint32_t)word_count)];
    mux_buffer xml = {0};
    MUX_ARRAY(const char *) open = {0};
    mux_buffer_puts(&xml, "<r xmlns:p='urn:p'>");
    while (elements || open.count) {
        while (rng_chance(random, 45))
            mux_buffer_puts(&xml,
                            drawn[rng_below(random, 1 + rng_below(random, MUX_COUNT_OF(drawn)))]);
        if (open.count && (!elements || rng_chance(random, 38))) {
            mux_buffer_printf(&xml, "</%s>", open.items[--open.count]);
            continue;
        }
        cr_assert(MUX_PUSH(open, RNG_PICK(random, names)));
        mux_buffer_printf(&xml, "<%s", open.items[open.count - 1]);
        add_attributes(random, &xml);
        mux_buffer_put(&xml, '>');
        elements--;
    }
    mux_buffer_puts(&xml, "</r>");
    free(open.items);
    return xml;
}

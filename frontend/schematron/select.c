/* A rule fires at its context less the earlier contexts of its pattern, and an assertion fails at
 * `fires & !test`. That is an output of the automaton. But a test that may fail to evaluate runs
 * afterwards, on the nodes where its rule fires, so that its fault stops no other test. */
#include "frontend/schematron/select.h"

#include "frontend/rules/rule_set.h"
#include "frontend/schematron/expand.h"
#include "frontend/schematron/lookup.h"
#include "ir/path/closures.h"
#include "ir/path/expressions.h"
#include "ir/path/predicates.h"
#include "ir/path/query.h"
#include "ir/value/decimal.h"

typedef struct compilation {
    const mux_schematron *schema;
    mux_parse_options options;
    mux_rule_set set;
    const sch_rule *rule;
    mux_buffer xpath, words;
    mux_error *error;
} compilation;

static bool has_no_error(const compilation *c) {
    return !c->error->code && !c->set.compiler.logic->failed;
}

/* Says where the XPath that the compiler has refused came from. */
static void blame(compilation *c, const sch_text *source) {
    mux_error *error = c->error;
    if (!error->code || error->code == MUX_ERROR_MEMORY)
        return;
    mux_sch_fail(error, error->code, source, "%s, in %.*s", error->message,
                 MUX_STR_ARG(source->text));
    for (char *blank = error->message; (blank = strpbrk(blank, "\t\r\n"));)
        *blank = ' ';
}

/* Parses and empties the buffer. */
static xp_expr *parse(compilation *c) {
    mux_str text = mux_buffer_str(&c->xpath);
    c->xpath.size = 0;
    if (c->xpath.failed)
        mux_fail_memory(c->error);
    return c->error->code ? NULL : mux_rule_set_parse(&c->set, text, &c->options);
}

/* The expression's number, from 1, as a rule stores it. */
static uint32_t lower(compilation *c, xp_expr *expr, unsigned op) {
    xp_compiler *compiler = &c->set.compiler;
    uint32_t value = mux_xp_lower(compiler, expr, XP_VALUES | XP_FIRST);
    return 1 + mux_hoist(compiler->logic, mux_xp_apply(compiler, expr, op, value));
}

static void add_words(mux_buffer *out, mux_str text) {
    for (size_t i = 0; i < text.size; i++) {
        bool is_blank = text.data[i] && strchr(MUX_WHITE_SPACE, text.data[i]);
        if (!is_blank || (out->size && out->data[out->size - 1] != ' '))
            mux_buffer_put(out, (char)(is_blank ? ' ' : text.data[i]));
    }
}

/* The words so far, with single spaces. They last until the next are added. */
static mux_str take_words(compilation *c) {
    mux_str words = mux_buffer_str(&c->words);
    words.size -= words.size && words.data[words.size - 1] == ' ';
    c->set.compiler.logic->failed |= c->words.failed;
    c->words.size = 0;
    return words;
}

static mux_str in_one_line(compilation *c, mux_str text) {
    add_words(&c->words, text);
    return take_words(c);
}

static bool expand_part(compilation *c, const sch_part *part) {
    if (part->kind == SCH_VALUE_OF)
        return mux_sch_expand_value(c->schema, c->rule, &part->source, &c->xpath, c->error);
    mux_sch_put_literal(&c->xpath, part->source.text);
    return true;
}

/* Each value is parsed alone first, so that a fault in it gets its own line. */
static void set_message(compilation *c, sch_range range, mux_planned_rule *rule) {
    const sch_part *parts = c->schema->parts.items, *computed = NULL;
    for (size_t i = range.first; has_no_error(c) && i < range.end; i++) {
        if (parts[i].kind == SCH_WORDS) {
            add_words(&c->words, parts[i].source.text);
            continue;
        }
        computed = &parts[i];
        if (expand_part(c, computed) && !parse(c))
            blame(c, &computed->source);
    }
    rule->text = take_words(c);
    if (!computed || !has_no_error(c))
        return;
    rule->text.size = 0;
    mux_buffer_puts(&c->xpath, "concat(''");
    for (size_t i = range.first; has_no_error(c) && i < range.end; i++) {
        mux_buffer_puts(&c->xpath, ", ");
        expand_part(c, &parts[i]);
    }
    mux_buffer_put(&c->xpath, ')');
    xp_expr *expr = parse(c);
    rule->message = expr ? lower(c, expr, MUX_TERM_TO_STRING) : 0;
    blame(c, &computed->source);
}

static void add_note(compilation *c, const sch_note *note, mux_formula nodes) {
    mux_planned_rule rule = {note->is_property ? MUX_RULE_PROPERTY : MUX_RULE_DIAGNOSTIC, note->id,
                             .role = note->role, .language = note->language};
    set_message(c, note->parts, &rule);
    mux_rule_set_add(&c->set, rule, nodes);
}

static void add_assertion(compilation *c, const sch_assertion *assertion, mux_formula nodes) {
    xp_compiler *compiler = &c->set.compiler;
    mux_planned_rule rule = {assertion->is_report ? MUX_RULE_REPORT : MUX_RULE_ASSERT,
                             assertion->id, assertion->flag, assertion->role,
                             .xpath = assertion->test.text};
    if (!mux_sch_expand_test(c->schema, c->rule, &assertion->test, &c->xpath, c->error))
        return;
    xp_expr *test = parse(c);
    if (test && (test->may_fail || (test->uses & XP_USES_POSITION))) {
        rule.test = lower(c, test, assertion->is_report ? MUX_TERM_TO_BOOLEAN : MUX_TERM_NOT);
    } else if (test) {
        mux_formula holds = mux_xp_truth(compiler, test, NULL);
        nodes = mux_and(compiler->logic, nodes,
                        assertion->is_report ? holds : mux_not(compiler->logic, holds));
    }
    blame(c, &assertion->test);
    set_message(c, assertion->parts, &rule);
    if (!rule.message && !rule.text.size)
        rule.text = in_one_line(c, assertion->test.text);
    mux_rule_set_add(&c->set, rule, nodes);
    for (size_t i = assertion->notes.first; has_no_error(c) && i < assertion->notes.end; i++)
        add_note(c, &c->schema->notes.items[i], nodes);
}

static mux_formula match_context(compilation *c) {
    xp_compiler *compiler = &c->set.compiler;
    if (!mux_sch_expand_context(c->schema, c->rule, &c->xpath, c->error))
        return MUX_FALSE;
    xp_expr *context = parse(c);
    if (context && !xp_selects_nodes(context))
        mux_xp_fail(compiler, MUX_ERROR_QUERY, context->source, "expected a match pattern");
    mux_formula matches =
        context && has_no_error(c) ? mux_xp_matches(compiler, context, MUX_FALSE) : MUX_FALSE;
    blame(c, &c->rule->context);
    return matches;
}

static void add_pattern(compilation *c, const sch_pattern *pattern, mux_formula root) {
    mux_logic *logic = c->set.compiler.logic;
    mux_rule_set_add(&c->set,
                     (mux_planned_rule){MUX_RULE_PATTERN, pattern->id, .role = pattern->role,
                                        .text = in_one_line(c, pattern->title)},
                     root);
    mux_formula taken = MUX_FALSE;
    for (size_t i = pattern->rules.first; has_no_error(c) && i < pattern->rules.end; i++) {
        const sch_rule *rule = c->rule = &c->schema->rules.items[i];
        mux_formula matches = match_context(c),
                    fires = mux_and(logic, matches, mux_not(logic, taken));
        taken = mux_or(logic, taken, matches);
        mux_rule_set_add(&c->set,
                         (mux_planned_rule){MUX_RULE_CONTEXT, rule->id, rule->flag, rule->role,
                                            .xpath = rule->context.text},
                         fires);
        for (size_t k = rule->assertions.first; has_no_error(c) && k < rule->assertions.end; k++)
            add_assertion(c, &c->schema->assertions.items[k], fires);
    }
}

bool mux_schematron_select(mux_logic *logic, const mux_schematron *schema, mux_selection *selection,
                           mux_error *error) {
    mux_error fault = {0};
    compilation c = {schema,
                     {schema->bindings.items, schema->bindings.count, .strict_namespaces = true,
                      .is_xpath2 = schema->is_xpath2, .context = MUX_FALSE},
                     mux_rule_set_new(logic, &fault),
                     .error = &fault};
    c.set.compiler.prefers_attribute_nodes = true;
    mux_formula root = mux_xp_root(&c.set.compiler);
    mux_rule_set_add(
        &c.set,
        (mux_planned_rule){MUX_RULE_SCHEMA, schema->phase, .text = in_one_line(&c, schema->title)},
        root);
    for (size_t i = 0; i < schema->bindings.count; i++) {
        mux_binding binding = schema->bindings.items[i];
        mux_rule_set_add(
            &c.set, (mux_planned_rule){MUX_RULE_PREFIX, binding.prefix, .text = binding.uri}, root);
    }
    for (size_t i = 0; has_no_error(&c) && i < schema->patterns.count; i++)
        add_pattern(&c, &schema->patterns.items[i], root);
    mux_buffer_free(&c.xpath);
    mux_buffer_free(&c.words);
    if (!mux_rule_set_end(&c.set, !fault.code, selection))
        return mux_fail(error, fault.code, "%s", fault.message);
    /* To the analyses of what a query reads, this says: all of each document, in one piece. */
    selection->selected = root;
    selection->outline.uses_places = true;
    return true;
}

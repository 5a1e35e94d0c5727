/* The rules of a Schematron schema: a pattern is a group, in which the earlier rule wins. */
#include "frontend/schematron/expand.h"
#include "tools/muxcheck/lint/rules.h"

/* An assertion becomes the XPath of the nodes that it reports: (context)[not(test)]. */
static void add_assertion(const mux_schematron *schema, const sch_rule *owner,
                          const sch_assertion *assertion, rule_set *set) {
    const sch_text *test = &assertion->test;
    mux_buffer failing = {0};
    mux_error ignored;
    mux_buffer_put(&failing, '(');
    bool ok = mux_sch_expand_context(schema, owner, &failing, &ignored);
    mux_buffer_puts(&failing, assertion->is_report ? ")[(" : ")[not(");
    ok = ok && mux_sch_expand_test(schema, owner, test, &failing, &ignored);
    mux_buffer_puts(&failing, ")]");
    rule added = {test->file,
                  test->line,
                  set->source_count - 1,
                  .pattern = mux_arena_str(&set->arena, mux_buffer_str(&failing)),
                  .label = test->text,
                  .form = RULE_ASSERTION,
                  .is_xpath2 = schema->is_xpath2,
                  .bindings = set->rules.items[set->rules.count - 1].bindings,
                  .is_unreadable = !ok};
    set->arena.failed |= failing.failed || !MUX_PUSH(set->rules, added);
    mux_buffer_free(&failing);
}

static void add_rules(const mux_schematron *schema, rule_set *set) {
    mux_bindings bindings = {mux_arena_copy(&set->arena, schema->bindings.items,
                                            schema->bindings.count, sizeof(mux_binding)),
                             schema->bindings.count};
    for (size_t i = 0; i < schema->rules.count && !set->arena.failed; i++) {
        const sch_rule *r = &schema->rules.items[i];
        mux_str group =
            mux_arena_str(&set->arena, (mux_str){(const char *)&r->pattern, sizeof r->pattern});
        add_alternatives(set, (rule){r->context.file, r->context.line, .pattern = r->context.text,
                                     .bindings = bindings, .is_xpath2 = schema->is_xpath2,
                                     .group = group, .priority = -(double)i});
        for (size_t k = r->assertions.first; k < r->assertions.end && !set->arena.failed; k++)
            add_assertion(schema, r, &schema->assertions.items[k], set);
    }
}

bool read_schematron(const char *path, const mux_parse_options *options, rule_set *set,
                     mux_error *error) {
    (void)options;
    mux_schematron schema;
    bool ok = mux_schematron_read(path, "#ALL", &schema, error);
    set->arena = schema.arena;
    schema.arena = (mux_arena){0};
    if (ok)
        add_rules(&schema, set);
    mux_schematron_free(&schema);
    return ok;
}

#include "frontend/rules/rule_set.h"

#include "frontend/xpath/parser.h"

xp_expr *mux_rule_set_parse(mux_rule_set *set, mux_str xpath, const mux_parse_options *options) {
    xp_compiler *c = &set->compiler;
    c->logic->failed |= c->arena.failed;
    mux_arena_clear(&c->arena);
    c->text = xpath;
    c->kept_text = (mux_str){0};
    c->has_namespaces = false;
    return mux_xp_parse(c, 0, options, false);
}

void mux_rule_set_add(mux_rule_set *set, mux_planned_rule rule, mux_formula nodes) {
    mux_logic *logic = set->compiler.logic;
    mux_str *strings[] = {&rule.name,  &rule.flag,     &rule.role,
                          &rule.xpath, &rule.language, &rule.text};
    for (size_t i = 0; i < MUX_COUNT_OF(strings); i++)
        *strings[i] = mux_arena_str(&logic->arena, *strings[i]);
    uint32_t number = mux_intern_add(&set->outputs, &nodes, sizeof nodes);
    rule.output = 1 + number;
    logic->failed |= number == MUX_NONE || !MUX_PUSH(set->rules, rule);
}

bool mux_rule_set_end(mux_rule_set *set, bool has_no_error, mux_selection *selection) {
    mux_logic *logic = set->compiler.logic;
    size_t count = set->outputs.keys.count;
    mux_formula *outputs = MUX_NEW(&logic->arena, mux_formula, count);
    for (size_t i = 0; outputs && i < count; i++)
        memcpy(&outputs[i], set->outputs.keys.items[i].data, sizeof *outputs);
    mux_selection made = mux_select(logic, MUX_FALSE, set->compiler.view);
    made.field_outputs = outputs;
    made.field_output_count = count;
    made.outline.rules =
        mux_arena_copy(&logic->arena, set->rules.items, set->rules.count, sizeof *set->rules.items);
    made.outline.rule_count = set->rules.count;
    free(set->rules.items);
    mux_intern_free(&set->outputs);
    if (!mux_xp_end(&set->compiler) || !has_no_error)
        return false;
    *selection = made;
    return true;
}

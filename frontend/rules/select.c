/* A rules file as a query. */
#include "frontend/entry.h"
#include "frontend/rules/rule_set.h"
#include "frontend/rules/rules.h"
#include "ir/logic/mark.h"
#include "ir/path/query.h"

/* Returns the rule's matches. */
static mux_formula add_rule(mux_rule_set *set, const mux_named_xpath *rule,
                            const mux_parse_options *options) {
    xp_compiler *c = &set->compiler;
    xp_expr *expr = mux_rule_set_parse(set, rule->xpath, options);
    if (expr && !xp_selects_nodes(expr) && expr->type != MUX_TYPE_BOOLEAN)
        mux_xp_fail(c, MUX_ERROR_UNSUPPORTED, expr->source,
                    "a rule selects nodes, or is true or false; this gives other values");
    if (!expr || c->failed)
        return MUX_FALSE;
    mux_formula matches = mux_xp_matches(c, expr, options->context);
    mux_rule_set_add(set, (mux_planned_rule){MUX_RULE_QUERY, rule->name, .xpath = rule->xpath},
                     matches);
    return matches;
}

static bool parse_rules(mux_logic *logic, mux_str text, const mux_parse_options *given,
                        mux_selection *selection, mux_error *error) {
    mux_parse_options options = given ? *given : (mux_parse_options){.context = MUX_FALSE};
    mux_rules_file file;
    mux_rule_set set = mux_rule_set_new(logic, error);
    bool ok = mux_rules_file_read(text, &file, error);
    /* The analyses of what a query reads get the union. There, a rule that is sure to match would
     * hide what another reads, so each is joined with a proposition that nothing decides. */
    mux_formula any = MUX_FALSE, asked = mux_mark(logic, "asked");
    for (size_t i = 0; ok && i < file.rules.count; i++) {
        const mux_named_xpath *rule = &file.rules.items[i];
        any = mux_or(logic, any, mux_and(logic, asked, add_rule(&set, rule, &options)));
        ok = !set.compiler.failed;
        if (!ok)
            mux_place_in_rules_file(text, rule, error);
        if (options.warning && options.warning->code) {
            mux_place_in_rules_file(text, rule, options.warning);
            options.warning = NULL;
        }
    }
    mux_rules_file_free(&file);
    if (!mux_rule_set_end(&set, ok, selection))
        return false;
    selection->selected = any;
    return true;
}

bool mux_parse_rules(mux_logic *logic, mux_str text, const mux_parse_options *options,
                     mux_selection *selection, mux_error *error) {
    return mux_enter_parser(parse_rules, logic, text, options, selection, error);
}

#include "runtime/rules/describe.h"

static const char *or_null(mux_str text) {
    return text.size ? text.data : NULL;
}

static bool is_among_ignoring_case(mux_str word, const char *list) {
    char lower[16];
    for (size_t i = 0; i < word.size && i < sizeof lower; i++)
        lower[i] = (char)(word.data[i] | ' ');
    return word.size <= sizeof lower &&
           mux_str_is_among((mux_str){lower, word.size}, mux_str_of(list));
}

/* Schemas tell a severity by `flag` or by `role`, on the assertion or on its rule. The first of
 * those that names one holds. */
static bool is_warning(const mux_planned_rule *assertion, const mux_planned_rule *context) {
    const mux_str words[] = {assertion->flag, assertion->role, context->flag, context->role};
    for (size_t i = 0; i < MUX_COUNT_OF(words); i++) {
        if (is_among_ignoring_case(words[i], "warning|warn|information|informational|info"))
            return true;
        if (is_among_ignoring_case(words[i], "error|fatal"))
            return false;
    }
    return false;
}

const mux_rule *mux_describe_rules(const mux_outline *outline, mux_arena *arena) {
    mux_rule *rules = MUX_NEW(arena, mux_rule, outline->rule_count);
    const mux_rule *pattern = NULL;
    const mux_planned_rule *context = outline->rules;
    for (size_t i = 0; rules && i < outline->rule_count; i++) {
        const mux_planned_rule *rule = &outline->rules[i];
        pattern = rule->kind == MUX_RULE_PATTERN ? &rules[i] : pattern;
        context = rule->kind == MUX_RULE_CONTEXT ? rule : context;
        rules[i] = (mux_rule){rule->kind,
                              i,
                              or_null(rule->name),
                              or_null(rule->flag),
                              or_null(rule->role),
                              or_null(rule->xpath),
                              or_null(rule->language),
                              pattern,
                              mux_is_assertion(rule->kind) && is_warning(rule, context)};
    }
    return rules;
}

const uint32_t *mux_list_rule_outputs(const mux_outline *outline, mux_arena *arena) {
    uint32_t *outputs = MUX_NEW(arena, uint32_t, outline->rule_count);
    for (size_t i = 0; outputs && i < outline->rule_count; i++)
        outputs[i] = outline->rules[i].output;
    return outputs;
}

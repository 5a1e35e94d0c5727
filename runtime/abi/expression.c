#include "runtime/abi/expression.h"

#include <stdlib.h>

const mux_operation mux_operations[MUX_EXPR_OP_COUNT] = {
    [MUX_TERM_STRING] = {NULL, 0, 0, "", 's'},
    [MUX_TERM_NUMBER] = {NULL, 0, 0, "", 'n'},
    [MUX_TERM_PARAMETER] = {NULL, 0, 0, "", 's'},
    [MUX_TERM_SELF] = {NULL, 0, 0, "", '*'},
    [MUX_TERM_ATTRIBUTES] = {NULL, 1, 1, "*", '*'},
    [MUX_TERM_TRUE] = {"true", 0, 0, "", 'b'},
    [MUX_TERM_FALSE] = {"false", 0, 0, "", 'b'},
    [MUX_TERM_OR] = {NULL, 2, -1, "b", 'b'},
    [MUX_TERM_AND] = {NULL, 2, -1, "b", 'b'},
    [MUX_TERM_EQUAL] = {NULL, 2, 2, "v", 'b'},
    [MUX_TERM_NOT_EQUAL] = {NULL, 2, 2, "v", 'b'},
    [MUX_TERM_LESS] = {NULL, 2, 2, "v", 'b'},
    [MUX_TERM_LESS_EQUAL] = {NULL, 2, 2, "v", 'b'},
    [MUX_TERM_GREATER] = {NULL, 2, 2, "v", 'b'},
    [MUX_TERM_GREATER_EQUAL] = {NULL, 2, 2, "v", 'b'},
    [MUX_TERM_ADD] = {NULL, 2, 2, "a", 'n'},
    [MUX_TERM_SUBTRACT] = {NULL, 2, 2, "a", 'n'},
    [MUX_TERM_MULTIPLY] = {NULL, 2, 2, "a", 'n'},
    [MUX_TERM_DIVIDE] = {NULL, 2, 2, "a", 'n'},
    [MUX_TERM_MODULO] = {NULL, 2, 2, "a", 'n'},
    [MUX_TERM_NEGATE] = {NULL, 1, 1, "a", 'n'},
    [MUX_TERM_NOT] = {"not", 1, 1, "b", 'b'},
    [MUX_TERM_TO_BOOLEAN] = {"boolean", 1, 1, "b", 'b'},
    [MUX_TERM_TO_NUMBER] = {"number", 0, 1, "a", 'n'},
    [MUX_TERM_TO_STRING] = {"string", 0, 1, "a", 's'},
    [MUX_TERM_COUNT] = {"count", 1, 1, "c", 'n'},
    [MUX_TERM_NAME] = {"name", 0, 1, "n", 's'},
    [MUX_TERM_LOCAL_NAME] = {"local-name", 0, 1, "n", 's'},
    [MUX_TERM_NAMESPACE_URI] = {"namespace-uri", 0, 1, "n", 's'},
    [MUX_TERM_CONCAT] = {"concat", 2, -1, "a", 's'},
    [MUX_TERM_CONTAINS] = {"contains", 2, 2, "s", 'b'},
    [MUX_TERM_STARTS_WITH] = {"starts-with", 2, 2, "s", 'b'},
    [MUX_TERM_ENDS_WITH] = {"ends-with", 2, 2, "s", 'b'},
    [MUX_TERM_MATCHES] = {"matches", 2, 3, "sS", 'b'},
    [MUX_TERM_SUBSTRING] = {"substring", 2, 3, "sd", 's'},
    [MUX_TERM_SUBSTRING_BEFORE] = {"substring-before", 2, 2, "s", 's'},
    [MUX_TERM_SUBSTRING_AFTER] = {"substring-after", 2, 2, "s", 's'},
    [MUX_TERM_STRING_LENGTH] = {"string-length", 0, 1, "s", 'n'},
    [MUX_TERM_NORMALIZE_SPACE] = {"normalize-space", 0, 1, "s", 's'},
    [MUX_TERM_TRANSLATE] = {"translate", 3, 3, "sS", 's'},
    [MUX_TERM_LOWER_CASE] = {"lower-case", 1, 1, "s", 's'},
    [MUX_TERM_UPPER_CASE] = {"upper-case", 1, 1, "s", 's'},
    [MUX_TERM_FLOOR] = {"floor", 1, 1, "a", 'n'},
    [MUX_TERM_CEILING] = {"ceiling", 1, 1, "a", 'n'},
    [MUX_TERM_ROUND] = {"round", 1, 1, "a", 'n'},
#define X(op, name, least, most, takes, gives) [MUX_EXPR_##op] = {name, least, most, takes, gives},
    MUX_EXPR_OPS(X)
#undef X
};

uint32_t mux_expression_of_test(mux_value_test test) {
    const size_t start = sizeof MUX_EXPRESSION_MARK - 1, most_digits = 9;
    if (test.count != 1 || test.terms->op != MUX_TERM_PARAMETER)
        return 0;
    mux_str name = test.terms->text;
    if (name.size <= start || name.size > start + most_digits ||
        memcmp(name.data, MUX_EXPRESSION_MARK, start) != 0)
        return 0;
    uint32_t number = 0;
    for (size_t at = start; at < name.size; at++)
        number = number * 10 + (uint32_t)(name.data[at] & 15);
    return number + 1;
}

static bool has_sound_details(const mux_expression *expression, uint32_t output_count) {
    for (size_t i = 0; i < expression->step_count; i++)
        if (expression->steps[i].output >= output_count)
            return false;
    switch (expression->op) {
    case MUX_EXPR_PATH:
        return expression->variant <= MUX_PATH_COUNT;
    case MUX_EXPR_AXIS_JOIN:
        return expression->step_count == 1;
    case MUX_TERM_NUMBER:
    case MUX_EXPR_CAST:
    case MUX_EXPR_CASTABLE:
        return expression->variant >= MUX_ITEM_STRING && expression->variant <= MUX_ITEM_DATE_TIME;
    default:
        return true;
    }
}

static bool is_sound(const mux_expression *pool, size_t at, uint32_t *heights) {
    const mux_expression *expression = &pool[at];
    const mux_operation *operation = &mux_operations[expression->op];
    /* The compiler supplies the context item where a call leaves it out. */
    bool needs_one = operation->most == 1 && expression->op != MUX_EXPR_ROOT;
    if (!operation->takes ||
        expression->operand_count < (size_t)(needs_one ? 1 : operation->least) ||
        expression->operand_count > (size_t)operation->most)
        return false;
    for (size_t i = 0; i < expression->operand_count; i++) {
        uint32_t operand = expression->operands[i];
        if (operand >= at)
            return false;
        heights[at] = heights[operand] < heights[at] ? heights[at] : heights[operand] + 1;
    }
    return heights[at] <= MUX_MOST_EXPRESSION_HEIGHT;
}

bool mux_expressions_are_sound(const mux_outline *outline, uint32_t output_count) {
    size_t count = outline->expression_count;
    uint32_t *heights = calloc(count + 1, sizeof *heights);
    bool ok = heights && (outline->shape == MUX_SHAPE_NODES || outline->result < count);
    for (size_t i = 0; ok && i < count; i++)
        ok = is_sound(outline->expressions, i, heights) &&
             has_sound_details(&outline->expressions[i], output_count);
    for (size_t i = 0; ok && i < outline->field_count; i++) {
        const mux_field *field = &outline->fields[i];
        ok = field->expression <= count && field->parent <= i &&
             (!field->parent || (field->expression && outline->fields[field->parent - 1].is_array &&
                                 outline->fields[field->parent - 1].expression));
    }
    for (size_t i = 0; ok && i < outline->rule_count; i++) {
        const mux_planned_rule *rule = &outline->rules[i];
        ok = rule->output < output_count && rule->test <= count && rule->message <= count &&
             outline->shape == MUX_SHAPE_NODES && !outline->field_count;
    }
    free(heights);
    return ok;
}

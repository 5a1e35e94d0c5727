/* What each operator and function of a value test computes. */
#include <math.h>

#include "runtime/value/machine.h"
#include "runtime/value/text.h"

typedef struct call {
    mux_machine *machine;
    const mux_term *term;
    size_t index;
    mux_term_slot *slot;
    const mux_value *operands;
} call;

static mux_value boolean(bool truth) {
    return (mux_value){.type = MUX_VALUE_BOOLEAN, .number = truth};
}

static mux_value number(double value) {
    return (mux_value){.type = MUX_VALUE_NUMBER, .number = value};
}

static mux_value string(mux_str text, const mux_str *sheet) {
    return (mux_value){.type = MUX_VALUE_STRING,
                       .string = {text.data ? text : mux_str_of(""), sheet}};
}

static double number_at(const call *c, size_t operand) {
    return mux_value_number(c->machine, &c->operands[operand]);
}

static mux_string string_at(const call *c, size_t operand) {
    if (operand >= c->term->operands)
        return (mux_string){{"", 0}, NULL};
    return mux_value_string(c->machine, &c->operands[operand]);
}

/* A memo holds only while the operands after the first stay the same. */
static bool others_are_constant(const call *c) {
    for (size_t i = 1; i < c->term->operands; i++)
        if (!c->machine->tester->plans[c->operands[i].term].is_constant)
            return false;
    return true;
}

static mux_string subject_for_memo(const call *c) {
    mux_string subject = string_at(c, 0);
    if (subject.sheet && !others_are_constant(c))
        subject.sheet = NULL;
    return subject;
}

static mux_value search(const call *c) {
    mux_string subject = subject_for_memo(c);
    mux_str text = subject.text, needle = string_at(c, 1).text;
    size_t at = mux_memo_find(&c->slot->memo, subject, needle);
    if (c->term->op == MUX_TERM_CONTAINS)
        return boolean(at != MUX_NOT_FOUND);
    if (at == MUX_NOT_FOUND)
        return string(mux_str_of(""), NULL);
    if (c->term->op == MUX_TERM_SUBSTRING_BEFORE)
        return string(mux_text_part(text, 0, at), subject.sheet);
    return string(mux_text_part(text, at + needle.size, text.size), subject.sheet);
}

static mux_value map(const call *c) {
    mux_term_slot *slot = c->slot;
    if (!slot->has_mapping) {
        mux_mapping_set(&slot->mapping, c->term->op, string_at(c, 1).text, string_at(c, 2).text);
        slot->has_mapping = others_are_constant(c);
    }
    mux_string result = mux_memo_map(&slot->memo, &slot->mapping, subject_for_memo(c), &slot->text);
    if (c->term->op == MUX_TERM_NORMALIZE_SPACE)
        result.text = mux_text_trim(result.text);
    return string(result.text, result.sheet);
}

static mux_value substring(const call *c) {
    mux_string subject = string_at(c, 0);
    double first = mux_number_round(number_at(c, 1));
    double end = c->term->operands > 2 ? first + mux_number_round(number_at(c, 2)) : INFINITY;
    mux_str part = mux_text_substring(subject.text, first, end);
    return string(part, part.size >= MUX_LONG_TEXT ? subject.sheet : NULL);
}

static mux_value concat(const call *c) {
    mux_buffer *out = &c->slot->text;
    out->size = 0;
    for (size_t i = 0; i < c->term->operands; i++) {
        mux_str part = string_at(c, i).text;
        mux_buffer_append(out, part.data, part.size);
    }
    return string(mux_buffer_str(out), NULL);
}

static mux_value name(const call *c) {
    mux_label label = {0};
    mux_value_next(c->machine, &c->operands[0], &(size_t){0}, NULL, &label);
    if (c->term->op == MUX_TERM_NAMESPACE_URI)
        return string(label.uri, NULL);
    return string(c->term->op == MUX_TERM_NAME ? label.name : label.local, NULL);
}

static mux_value count(const call *c) {
    size_t nodes = 0;
    for (size_t cursor = 0; mux_value_next(c->machine, &c->operands[0], &cursor, NULL, NULL);)
        nodes++;
    return number((double)nodes);
}

static double arithmetic(const call *c) {
    double left = number_at(c, 0);
    switch (c->term->op) {
    case MUX_TERM_ADD:
        return left + number_at(c, 1);
    case MUX_TERM_SUBTRACT:
        return left - number_at(c, 1);
    case MUX_TERM_MULTIPLY:
        return left * number_at(c, 1);
    case MUX_TERM_DIVIDE:
        return left / number_at(c, 1);
    case MUX_TERM_MODULO:
        return fmod(left, number_at(c, 1));
    case MUX_TERM_NEGATE:
        return -left;
    case MUX_TERM_FLOOR:
        return floor(left);
    case MUX_TERM_CEILING:
        return ceil(left);
    case MUX_TERM_ROUND:
        return mux_number_round(left);
    default:
        return left;
    }
}

static mux_value leaf(const call *c) {
    switch (c->term->op) {
    case MUX_TERM_STRING:
        return string(c->term->text, NULL);
    case MUX_TERM_NUMBER:
        return number(c->term->number);
    case MUX_TERM_PARAMETER:
        return string(mux_parameter_find(c->machine->parameters, c->term->text)->value, NULL);
    case MUX_TERM_SELF:
        return (mux_value){.type = MUX_VALUE_SELF};
    case MUX_TERM_ATTRIBUTES:
        return (mux_value){.type = MUX_VALUE_ATTRIBUTES};
    default:
        return boolean(c->term->op == MUX_TERM_TRUE);
    }
}

static mux_value function(const call *c) {
    switch (c->term->op) {
    case MUX_TERM_NOT:
        return boolean(!mux_value_boolean(c->machine, &c->operands[0]));
    case MUX_TERM_TO_BOOLEAN:
        return boolean(mux_value_boolean(c->machine, &c->operands[0]));
    case MUX_TERM_TO_STRING:
        return (mux_value){.type = MUX_VALUE_STRING, .string = string_at(c, 0)};
    case MUX_TERM_COUNT:
        return count(c);
    case MUX_TERM_NAME:
    case MUX_TERM_LOCAL_NAME:
    case MUX_TERM_NAMESPACE_URI:
        return name(c);
    case MUX_TERM_CONCAT:
        return concat(c);
    case MUX_TERM_STARTS_WITH:
        return boolean(mux_text_starts_with(string_at(c, 0).text, string_at(c, 1).text));
    case MUX_TERM_ENDS_WITH:
        return boolean(mux_text_ends_with(string_at(c, 0).text, string_at(c, 1).text));
    case MUX_TERM_CONTAINS:
    case MUX_TERM_SUBSTRING_BEFORE:
    case MUX_TERM_SUBSTRING_AFTER:
        return search(c);
    case MUX_TERM_SUBSTRING:
        return substring(c);
    case MUX_TERM_STRING_LENGTH:
        return number((double)mux_memo_length(&c->slot->memo, string_at(c, 0)));
    case MUX_TERM_NORMALIZE_SPACE:
    case MUX_TERM_TRANSLATE:
    case MUX_TERM_LOWER_CASE:
    case MUX_TERM_UPPER_CASE:
        return map(c);
    default:
        return number(arithmetic(c));
    }
}

static bool matches(const call *c, mux_value *result, mux_error *error) {
    mux_matcher **matcher = &c->machine->matcher;
    const mux_pattern *pattern = c->machine->tester->plans[c->index].pattern;
    if (!pattern)
        pattern = mux_matcher_compile(matcher, string_at(c, 1).text, string_at(c, 2).text, error);
    bool found;
    if (!pattern || !mux_matcher_run(matcher, pattern, string_at(c, 0).text, &found, error))
        return false;
    *result = boolean(found);
    return true;
}

bool mux_machine_apply(mux_machine *machine, size_t term, mux_value *operands, mux_error *error) {
    const call c = {machine, &machine->tester->terms[term], term, &machine->slots.items[term],
                    operands};
    if (c.term->operands == 0)
        *operands = leaf(&c);
    else if (mux_is_comparison(c.term->op))
        *operands = boolean(mux_values_compare(machine, c.term->op, &operands[0], &operands[1]));
    else if (c.term->op != MUX_TERM_MATCHES)
        *operands = function(&c);
    else if (!matches(&c, operands, error))
        return false;
    operands->term = term;
    return true;
}

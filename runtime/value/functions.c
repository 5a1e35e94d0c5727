/* What each operator and function of a value test computes. */
#include <math.h>

#include "runtime/value/machine.h"
#include "runtime/value/text.h"

typedef struct call {
    mux_machine *machine;
    const mux_term *term;
    size_t index;
    mux_term_slot *slot;
    mux_value *operands;
    mux_error *error;
} call;

/* These four set the result, and return true so that a function can end in one. They write field
 * by field, as a copy of a value just built would stall on the stores before it. */
static bool typed(const call *c, mux_value_type type) {
    c->operands->type = type;
    c->operands->term = c->index;
    return true;
}

static bool boolean(const call *c, bool truth) {
    c->operands->number = truth;
    return typed(c, MUX_VALUE_BOOLEAN);
}

static bool number(const call *c, double value) {
    c->operands->number = value;
    return typed(c, MUX_VALUE_NUMBER);
}

static bool string(const call *c, mux_str text, const mux_str *sheet) {
    c->operands->string.text.data = text.data ? text.data : "";
    c->operands->string.text.size = text.size;
    c->operands->string.sheet = sheet;
    return typed(c, MUX_VALUE_STRING);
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

static bool search(const call *c) {
    mux_string subject = subject_for_memo(c);
    mux_str text = subject.text, needle = string_at(c, 1).text;
    size_t at = mux_memo_find(&c->slot->memo, subject, needle);
    if (c->term->op == MUX_TERM_CONTAINS)
        return boolean(c, at != MUX_NOT_FOUND);
    if (at == MUX_NOT_FOUND)
        return string(c, mux_str_of(""), NULL);
    if (c->term->op == MUX_TERM_SUBSTRING_BEFORE)
        return string(c, mux_text_part(text, 0, at), subject.sheet);
    return string(c, mux_text_part(text, at + needle.size, text.size), subject.sheet);
}

static bool map(const call *c) {
    mux_term_slot *slot = c->slot;
    if (!slot->has_mapping) {
        mux_mapping_set(&slot->mapping, c->term->op, string_at(c, 1).text, string_at(c, 2).text);
        slot->has_mapping = others_are_constant(c);
    }
    mux_string result = mux_memo_map(&slot->memo, &slot->mapping, subject_for_memo(c), &slot->text);
    if (c->term->op == MUX_TERM_NORMALIZE_SPACE)
        result.text = mux_str_trim(result.text);
    return string(c, result.text, result.sheet);
}

static bool substring(const call *c) {
    mux_string subject = string_at(c, 0);
    double first = mux_number_round(number_at(c, 1));
    double end = c->term->operands > 2 ? first + mux_number_round(number_at(c, 2)) : INFINITY;
    mux_str part = mux_text_substring(subject.text, first, end);
    return string(c, part, part.size >= MUX_LONG_TEXT ? subject.sheet : NULL);
}

static bool concat(const call *c) {
    mux_buffer *out = &c->slot->text;
    out->size = 0;
    for (size_t i = 0; i < c->term->operands; i++) {
        mux_str part = string_at(c, i).text;
        mux_buffer_append(out, part.data, part.size);
    }
    return string(c, mux_buffer_str(out), NULL);
}

static bool name(const call *c) {
    mux_label label = {0};
    mux_value_next(c->machine, &c->operands[0], &(size_t){0}, NULL, &label);
    if (c->term->op == MUX_TERM_NAMESPACE_URI)
        return string(c, label.uri, NULL);
    return string(c, c->term->op == MUX_TERM_NAME ? label.name : label.local, NULL);
}

static bool count(const call *c) {
    size_t nodes = 0;
    for (size_t cursor = 0; mux_value_next(c->machine, &c->operands[0], &cursor, NULL, NULL);)
        nodes++;
    return number(c, (double)nodes);
}

static bool to_string(const call *c) {
    mux_string result = string_at(c, 0);
    return string(c, result.text, result.sheet);
}

static bool matches(const call *c) {
    mux_matcher **matcher = &c->machine->matcher;
    const mux_pattern *pattern = c->machine->tester->plans[c->index].pattern;
    if (!pattern)
        pattern =
            mux_matcher_compile(matcher, string_at(c, 1).text, string_at(c, 2).text, c->error);
    bool found;
    return pattern && mux_matcher_run(matcher, pattern, string_at(c, 0).text, &found, c->error) &&
           boolean(c, found);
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

static bool leaf(const call *c) {
    switch (c->term->op) {
    case MUX_TERM_STRING:
        return string(c, c->term->text, NULL);
    case MUX_TERM_NUMBER:
        return number(c, c->term->number);
    case MUX_TERM_PARAMETER:
        return string(c, mux_parameter_find(c->machine->parameters, c->term->text)->value, NULL);
    case MUX_TERM_SELF:
        return typed(c, MUX_VALUE_SELF);
    case MUX_TERM_ATTRIBUTES:
        return typed(c, MUX_VALUE_ATTRIBUTES);
    default:
        return boolean(c, c->term->op == MUX_TERM_TRUE);
    }
}

static bool function(const call *c) {
    switch (c->term->op) {
    case MUX_TERM_NOT:
        return boolean(c, !mux_value_boolean(c->machine, &c->operands[0]));
    case MUX_TERM_TO_BOOLEAN:
        return boolean(c, mux_value_boolean(c->machine, &c->operands[0]));
    case MUX_TERM_TO_STRING:
        return to_string(c);
    case MUX_TERM_MATCHES:
        return matches(c);
    case MUX_TERM_COUNT:
        return count(c);
    case MUX_TERM_NAME:
    case MUX_TERM_LOCAL_NAME:
    case MUX_TERM_NAMESPACE_URI:
        return name(c);
    case MUX_TERM_CONCAT:
        return concat(c);
    case MUX_TERM_STARTS_WITH:
        return boolean(c, mux_text_starts_with(string_at(c, 0).text, string_at(c, 1).text));
    case MUX_TERM_ENDS_WITH:
        return boolean(c, mux_text_ends_with(string_at(c, 0).text, string_at(c, 1).text));
    case MUX_TERM_CONTAINS:
    case MUX_TERM_SUBSTRING_BEFORE:
    case MUX_TERM_SUBSTRING_AFTER:
        return search(c);
    case MUX_TERM_SUBSTRING:
        return substring(c);
    case MUX_TERM_STRING_LENGTH:
        return number(c, (double)mux_memo_length(&c->slot->memo, string_at(c, 0)));
    case MUX_TERM_NORMALIZE_SPACE:
    case MUX_TERM_TRANSLATE:
    case MUX_TERM_LOWER_CASE:
    case MUX_TERM_UPPER_CASE:
        return map(c);
    default:
        return number(c, arithmetic(c));
    }
}

bool mux_machine_apply(mux_machine *machine, size_t term, mux_value *operands, mux_error *error) {
    const call c = {
        machine, &machine->tester->terms[term], term, &machine->slots.items[term], operands, error};
    if (c.term->operands == 0)
        return leaf(&c);
    if (mux_is_comparison(c.term->op))
        return boolean(&c, mux_values_compare(machine, c.term->op, &operands[0], &operands[1]));
    return function(&c);
}

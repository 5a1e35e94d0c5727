/* XPath 1.0's conversions between its four types, and its comparisons. */
#include <math.h>

#include "runtime/value/machine.h"

static bool is_node_set(const mux_value *value) {
    return value->type >= MUX_VALUE_SELF;
}

static bool next_attribute(mux_machine *machine, size_t term, size_t *cursor, mux_string *string,
                           mux_label *label) {
    const mux_tree *tree = machine->tree;
    mux_attribute attribute;
    if (!tree->syntax->next_attribute(tree, machine->node, &machine->tester->terms[term].name,
                                      cursor, &machine->slots.items[term].text, &attribute))
        return false;
    if (string)
        *string = (mux_string){attribute.value, NULL};
    if (label)
        *label = attribute.label;
    return true;
}

bool mux_value_next(mux_machine *machine, const mux_value *set, size_t *cursor, mux_string *string,
                    mux_label *label) {
    bool is_attribute = set->type == MUX_VALUE_ATTRIBUTES;
    if (is_attribute && !machine->tester->subject)
        return next_attribute(machine, set->term, cursor, string, label);
    if ((*cursor)++)
        return false;
    if (is_attribute && !machine->has_string)
        machine->is_absent =
            !next_attribute(machine, set->term, &(size_t){0}, &machine->string, NULL);
    else if (string && !machine->has_string)
        machine->string = mux_strings_of(&machine->strings, machine->node);
    machine->has_string |= is_attribute || string;
    if (is_attribute && machine->is_absent)
        return false;
    if (string)
        *string = machine->string;
    if (label)
        *label = *mux_tree_label(machine->tree, machine->node);
    return true;
}

bool mux_value_boolean(mux_machine *machine, const mux_value *value) {
    if (is_node_set(value))
        return mux_value_next(machine, value, &(size_t){0}, NULL, NULL);
    if (value->type == MUX_VALUE_STRING)
        return value->string.text.size > 0;
    return value->number != 0 && !isnan(value->number);
}

mux_string mux_value_string(mux_machine *machine, const mux_value *value) {
    mux_string string = {{"", 0}, NULL};
    if (value->type == MUX_VALUE_STRING)
        return value->string;
    if (is_node_set(value)) {
        mux_value_next(machine, value, &(size_t){0}, &string, NULL);
    } else if (value->type == MUX_VALUE_BOOLEAN) {
        string.text = mux_str_of(value->number != 0 ? "true" : "false");
    } else {
        mux_buffer *text = &machine->slots.items[value->term].text;
        text->size = 0;
        mux_number_format(value->number, text);
        string.text = mux_buffer_str(text);
    }
    return string;
}

double mux_value_number(mux_machine *machine, const mux_value *value) {
    mux_term_slot *slot = &machine->slots.items[value->term];
    if (value->type <= MUX_VALUE_NUMBER || slot->has_constant)
        return value->number;
    return mux_memo_number(&slot->memo, mux_value_string(machine, value), machine->exponents);
}

static bool compare_scalars(mux_machine *machine, mux_term_op op, const mux_value *left,
                            const mux_value *right) {
    bool is_equality = op == MUX_TERM_EQUAL || op == MUX_TERM_NOT_EQUAL;
    if (is_equality && (left->type == MUX_VALUE_BOOLEAN || right->type == MUX_VALUE_BOOLEAN))
        return mux_numbers_compare(op, mux_value_boolean(machine, left),
                                   mux_value_boolean(machine, right));
    if (is_equality && left->type == MUX_VALUE_STRING && right->type == MUX_VALUE_STRING) {
        mux_str a = left->string.text, b = right->string.text;
        return (a.size == b.size && (a.data == b.data || mux_str_equal(a, b))) ==
               (op == MUX_TERM_EQUAL);
    }
    return mux_numbers_compare(op, mux_value_number(machine, left),
                               mux_value_number(machine, right));
}

/* The values that stand for `value` in a comparison with `other`, one at a time: a scalar itself,
 * a node set's strings, or against a boolean whether the set has any node. NULL after the last. */
static inline const mux_value *next_comparand(mux_machine *machine, const mux_value *value,
                                              const mux_value *other, size_t *cursor,
                                              mux_value *room) {
    if (!is_node_set(value))
        return (*cursor)++ ? NULL : value;
    room->term = value->term;
    if (other->type == MUX_VALUE_BOOLEAN) {
        room->type = MUX_VALUE_BOOLEAN;
        room->number = mux_value_boolean(machine, value);
        return (*cursor)++ ? NULL : room;
    }
    room->type = MUX_VALUE_STRING;
    return mux_value_next(machine, value, cursor, &room->string, NULL) ? room : NULL;
}

bool mux_values_compare(mux_machine *machine, mux_term_op op, const mux_value *left,
                        const mux_value *right) {
    mux_value rooms[2];
    const mux_value *a, *b;
    for (size_t i = 0; (a = next_comparand(machine, left, right, &i, &rooms[0]));)
        for (size_t j = 0; (b = next_comparand(machine, right, left, &j, &rooms[1]));)
            if (compare_scalars(machine, op, a, b))
                return true;
    return false;
}

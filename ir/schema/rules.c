#include "ir/schema/rules.h"

void mux_rule_maker_free(mux_rule_maker *maker) {
    free(maker->terms.items);
    mux_map_free(&maker->listed);
    mux_map_free(&maker->later);
}

mux_formula mux_has_name_in(mux_rule_maker *maker, mux_name_class names) {
    mux_logic *logic = maker->chunks->logic;
    mux_formulas excepted = {0};
    for (size_t i = 0; i < names.except_count; i++)
        mux_add_chunk(maker->chunks, &excepted, mux_name(logic, names.except[i]));
    return mux_chunk(maker->chunks,
                     mux_and(logic, mux_name(logic, names.test),
                             mux_not(logic, mux_any_chunk(maker->chunks, &excepted))));
}

static void add_term(mux_rule_maker *maker, mux_term_op op, uint32_t operands, mux_str text) {
    maker->chunks->logic->failed |= !MUX_PUSH(maker->terms, (mux_term){op, operands, .text = text});
}

/* ... or . = "value", where . may be normalised, and then cut to what follows a colon. */
static void add_equality(mux_rule_maker *maker, mux_str value, bool collapsed, bool after_colon) {
    const mux_str none = {0};
    bool is_first = maker->terms.count == 0;
    add_term(maker, MUX_TERM_SELF, 0, none);
    if (collapsed)
        add_term(maker, MUX_TERM_NORMALIZE_SPACE, 1, none);
    if (after_colon) {
        add_term(maker, MUX_TERM_STRING, 0, mux_str_of(":"));
        add_term(maker, MUX_TERM_SUBSTRING_AFTER, 2, none);
    }
    add_term(maker, MUX_TERM_STRING, 0, value);
    add_term(maker, MUX_TERM_EQUAL, 2, none);
    if (!is_first)
        add_term(maker, MUX_TERM_OR, 2, none);
}

/* Many types share one list of values. */
static mux_formula value_fits(mux_rule_maker *maker, const mux_datatype *type) {
    if (type->kind != MUX_VALUE_LISTED && type->kind != MUX_VALUE_TYPE)
        return MUX_TRUE;
    uintptr_t key[] = {(uintptr_t)type->values, type->value_count, type->collapsed};
    mux_formula fits = mux_map_find(&maker->listed, key, sizeof key);
    if (fits != MUX_NONE)
        return fits;
    maker->terms.count = 0;
    for (size_t i = 0; i < type->value_count; i++) {
        add_equality(maker, type->values[i], type->collapsed, false);
        if (type->kind == MUX_VALUE_TYPE)
            add_equality(maker, type->values[i], type->collapsed, true);
    }
    mux_logic *logic = maker->chunks->logic;
    mux_value_test test = {maker->terms.items, maker->terms.count};
    fits = logic->failed ? MUX_FALSE : mux_value_formula(logic, test);
    logic->failed |= !mux_map_set(&maker->listed, key, sizeof key, fits);
    return fits;
}

static mux_formula suits_attribute(mux_rule_maker *maker, const mux_attribute_use *use) {
    if (!use)
        return MUX_TRUE;
    mux_logic *logic = maker->chunks->logic;
    mux_formula name = mux_name(logic, use->name), fits = value_fits(maker, &use->value);
    return use->required ? mux_some(logic, MUX_MOVE_CHILD, mux_and(logic, name, fits))
                         : mux_all(logic, MUX_MOVE_CHILD,
                                   mux_not(logic, mux_and(logic, name, mux_not(logic, fits))));
}

mux_formula mux_suits_variant(mux_rule_maker *maker, const mux_element_type *type) {
    mux_formula cast = suits_attribute(maker, mux_find_xsi(type, "type"));
    return mux_and(maker->chunks->logic, cast, suits_attribute(maker, mux_find_xsi(type, "nil")));
}

/* Holds at an element whose name some later sibling has too. */
static mux_formula is_repeated(mux_rule_maker *maker, mux_formula name) {
    mux_logic *logic = maker->chunks->logic;
    mux_formula later = mux_map_find(&maker->later, &name, sizeof name);
    if (later == MUX_NONE) {
        later = mux_declare(logic, mux_str_of("Later"), MUX_LEAST);
        mux_define(logic, later,
                   mux_some_element(logic, MUX_MOVE_RIGHT, mux_or(logic, name, later)));
        logic->failed |= !mux_map_set(&maker->later, &name, sizeof name, later);
    }
    return mux_and(logic, name, later);
}

mux_formula mux_obeys_all_group(mux_rule_maker *maker, const mux_schema *schema,
                                mux_all_group all) {
    mux_logic *logic = maker->chunks->logic;
    mux_formulas repeats = {0}, names = {0};
    mux_formula complete = MUX_TRUE;
    for (const mux_all_member *member = all.members; member < all.members + all.count; member++) {
        for (size_t i = 0; i < member->choice.count; i++)
            mux_add_chunk(maker->chunks, &names,
                          mux_has_name_in(maker, schema->types[member->choice.types[i]].name));
        mux_formula name = mux_any_chunk(maker->chunks, &names);
        mux_add_chunk(maker->chunks, &repeats, is_repeated(maker, name));
        if (member->required)
            complete = mux_and(logic, complete, mux_some_element(logic, MUX_MOVE_CHILD, name));
    }
    if (all.may_be_empty)
        complete = mux_or(logic, complete, mux_all_elements(logic, MUX_MOVE_CHILD, MUX_FALSE));
    mux_formula repeated = mux_any_chunk(maker->chunks, &repeats);
    return mux_and(logic, complete,
                   mux_not(logic, mux_some_element(logic, MUX_MOVE_CHILD, repeated)));
}

static mux_formula text_fits(mux_rule_maker *maker, const mux_element_type *type) {
    static const mux_str nothing = {"", 0};
    static const mux_datatype space = {MUX_VALUE_LISTED, true, &nothing, .value_count = 1};
    mux_logic *logic = maker->chunks->logic;
    if (type->text == MUX_TEXT_VALUE)
        return value_fits(maker, &type->value);
    mux_formula wrong = mux_is_kind(logic, MUX_TEXT);
    if (type->text == MUX_TEXT_SPACE)
        wrong = mux_and(logic, wrong, mux_not(logic, value_fits(maker, &space)));
    return mux_not(logic, mux_some(logic, MUX_MOVE_CHILD, wrong));
}

void mux_add_value_rules(mux_rule_maker *maker, const mux_element_type *type, mux_formulas *demands,
                         mux_formulas *permits) {
    mux_logic *logic = maker->chunks->logic;
    mux_formulas listed = {0};
    logic->failed |= !MUX_PUSH(*demands, text_fits(maker, type));
    for (size_t i = 0; i < type->attribute_count; i++) {
        const mux_attribute_use *use = &type->attributes[i];
        mux_formula name = mux_name(logic, use->name), fits = value_fits(maker, &use->value);
        mux_add_chunk(maker->chunks, permits, mux_and(logic, name, fits));
        if (fits != MUX_TRUE && type->wildcard_count)
            mux_add_chunk(maker->chunks, &listed, name);
        if (use->required)
            logic->failed |= !MUX_PUSH(*demands, mux_some(logic, MUX_MOVE_CHILD, name));
    }
    mux_formula unlisted = mux_not(logic, mux_any_chunk(maker->chunks, &listed));
    for (size_t i = 0; i < type->wildcard_count; i++)
        mux_add_chunk(maker->chunks, permits,
                      mux_and(logic, mux_has_name_in(maker, type->wildcards[i]), unlisted));
}

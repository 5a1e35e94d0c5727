#include "ir/solver/axioms.h"

#include "ir/solver/alphabet/alphabet.h"
#include "ir/solver/alphabet/declared.h"
#include "ir/solver/reductions.h"

enum {
    MOST_TIED_TESTS = 8 /* each one can double the decision diagrams */
};

static mux_formula has_attribute(mux_logic *logic, mux_name_test name) {
    return mux_value_atom_formula(logic,
                                  (mux_value_atom){.kind = MUX_ATOM_PRESENT, .subject = name});
}

mux_formula mux_attribute_axioms(mux_logic *logic, bool required) {
    mux_formula all = MUX_TRUE;
    for (size_t i = 0, count = logic->names.count; i < count; i++) {
        mux_name_test name = logic->names.items[i];
        if (!(name.kinds & MUX_ATTRIBUTE) || !mux_is_one_name(name))
            continue;
        name.kinds = MUX_ATTRIBUTE;
        mux_formula named = mux_name(logic, name);
        mux_formula onward = mux_eventually(logic, MUX_MOVE_RIGHT, named);
        mux_formula twice = mux_and(logic, named, mux_some(logic, MUX_MOVE_RIGHT, onward));
        all = mux_and(logic, all, mux_not(logic, twice));
        if (required)
            all = mux_and(logic, all,
                          mux_implies(logic, has_attribute(logic, name),
                                      mux_some(logic, MUX_MOVE_FCHILD, onward)));
    }
    return mux_everywhere(logic, all);
}

static mux_formula in_namespace(mux_logic *logic, mux_str uri) {
    return mux_name(logic, (mux_name_test){MUX_ELEMENT, MUX_NAME_URI, .uri = uri});
}

static mux_formula may_declare_default(mux_logic *logic, const mux_schema *schema) {
    mux_formula any = MUX_FALSE;
    for (size_t i = 0; i < schema->type_count; i++) {
        const mux_element_type *type = &schema->types[i];
        if (!mux_is_dtd_type(type))
            return MUX_TRUE;
        for (size_t k = 0; k < type->namespace_count; k++)
            if (mux_str_is(type->namespaces[k].name.name, "xmlns"))
                any = mux_or(logic, any, mux_name(logic, type->name.test));
    }
    return any;
}

mux_formula mux_namespace_axioms(mux_logic *logic, const mux_schema *schema) {
    size_t count = logic->names.count;
    mux_formula unprefixed =
        mux_name(logic, (mux_name_test){MUX_ELEMENT, MUX_NAME_PREFIX, .name = {"", 0}});
    mux_formula as_parent = MUX_TRUE;
    for (size_t i = 0; i < count; i++) {
        mux_name_test test = logic->names.items[i];
        if (!(test.kinds & MUX_ELEMENT) ||
            (test.match != MUX_NAME_BOUND && test.match != MUX_NAME_URI))
            continue;
        mux_formula inside = in_namespace(logic, test.uri);
        for (int side = 0; side < 2; side++, inside = mux_not(logic, inside)) {
            mux_formula above =
                mux_some(logic, MUX_MOVE_PARENT, mux_and(logic, unprefixed, inside));
            as_parent = mux_and(logic, as_parent, mux_implies(logic, above, inside));
        }
    }
    if (as_parent == MUX_TRUE)
        return MUX_TRUE;
    mux_formula at_top =
        mux_implies(logic, mux_is_root(logic), in_namespace(logic, mux_str_of("")));
    mux_formula keeps =
        mux_and(logic, unprefixed, mux_not(logic, may_declare_default(logic, schema)));
    return mux_everywhere(logic, mux_implies(logic, keeps, mux_and(logic, as_parent, at_top)));
}

static mux_formula own_value(mux_logic *logic, mux_predicate predicate) {
    return mux_value_atom_formula(logic,
                                  (mux_value_atom){MUX_ATOM_PREDICATE, MUX_OWN_VALUE, predicate});
}

static mux_formula has_text(mux_logic *logic) {
    return mux_not(logic, own_value(logic, (mux_predicate){.relation = MUX_EQUALS}));
}

/* At a child whose value is part of this node's. */
static mux_formula at_some_part(mux_logic *logic, mux_formula a) {
    return mux_some(logic, MUX_MOVE_CHILD,
                    mux_and(logic, mux_is_kind(logic, MUX_ELEMENT | MUX_TEXT), a));
}

/* The first few predicates of a node's own value that the empty string fails. */
static size_t find_own_predicates(const mux_logic *logic, mux_predicate found[MOST_TIED_TESTS]) {
    size_t count = 0;
    for (size_t i = 0; i < logic->values.count && count < MOST_TIED_TESTS; i++) {
        mux_value_atom atom = mux_value_atom_of(logic->values.items[i]);
        if (atom.kind == MUX_ATOM_PREDICATE && !atom.subject.kinds &&
            (atom.predicate.relation != MUX_EQUALS || atom.predicate.text.size))
            found[count++] = atom.predicate;
    }
    return count;
}

mux_formula mux_text_axioms(mux_logic *logic, mux_view view) {
    mux_predicate predicates[MOST_TIED_TESTS];
    size_t count = find_own_predicates(logic, predicates);
    mux_formula text_below = at_some_part(logic, has_text(logic));
    mux_formula all = mux_implies(logic, text_below, has_text(logic));
    if (view & MUX_TEXT) {
        mux_formula inner = mux_and(logic, mux_is_kind(logic, MUX_VIEW_BASE), has_text(logic));
        all = mux_and(logic, all, mux_implies(logic, inner, text_below));
    }
    for (size_t i = 0; i < count; i++) {
        if (predicates[i].relation >= MUX_AT_LEAST)
            continue;
        mux_formula contains =
            own_value(logic, (mux_predicate){MUX_CONTAINS, .text = predicates[i].text});
        all = mux_and(logic, all, mux_implies(logic, at_some_part(logic, contains), contains));
    }
    return mux_everywhere(logic, all);
}

mux_formula mux_text_from_one_child(mux_logic *logic, mux_view view) {
    mux_predicate predicates[MOST_TIED_TESTS];
    mux_formula all = MUX_TRUE;
    for (size_t i = find_own_predicates(logic, predicates); i--;) {
        mux_formula passes = own_value(logic, predicates[i]);
        all = mux_and(logic, all, mux_implies(logic, passes, at_some_part(logic, passes)));
        if (!(view & MUX_TEXT))
            continue;
        mux_formula spoils = mux_and(logic, has_text(logic), mux_not(logic, passes));
        all = mux_and(logic, all, mux_implies(logic, spoils, at_some_part(logic, spoils)));
    }
    return mux_everywhere(logic, mux_implies(logic, at_some_part(logic, MUX_TRUE), all));
}

mux_formula mux_some_id(mux_logic *logic, const mux_schema *schema, mux_view view) {
    mux_formula any = MUX_FALSE;
    for (const mux_element_type *type = schema->types; type < schema->types + schema->type_count;
         type++) {
        for (size_t i = 0; i < type->attribute_count; i++) {
            mux_name_test name = type->attributes[i].name;
            if (type->attributes[i].value.kind != MUX_VALUE_ID)
                continue;
            mux_formula has = view & MUX_ATTRIBUTE
                                  ? mux_some(logic, MUX_MOVE_CHILD, mux_name(logic, name))
                                  : has_attribute(logic, name);
            any = mux_or(logic, any, mux_and(logic, mux_name(logic, type->name.test), has));
        }
    }
    return mux_somewhere(logic, any);
}

/* False unless the schema has this local name in just one namespace. */
static bool find_declared_name(const mux_schema *schema, mux_str local, mux_name_test *found) {
    *found = (mux_name_test){0};
    for (size_t i = 0; i < schema->type_count; i++) {
        mux_name_test test = schema->types[i].name.test;
        if (test.match != MUX_NAME_BOUND || !mux_str_equal(test.name, local))
            continue;
        if (found->kinds && !mux_str_equal(found->uri, test.uri))
            return false;
        *found = test;
    }
    return found->uri.size > 0;
}

/* The tests of elements with this local name, among the first `count`. */
static mux_formula any_test_of(mux_logic *logic, size_t count, mux_str local) {
    mux_formula any = MUX_FALSE;
    for (size_t i = 0; i < count; i++) {
        mux_name_test test = logic->names.items[i];
        mux_str parts[MUX_PART_COUNT];
        mux_name_parts(test, parts);
        if (test.kinds & MUX_ELEMENT && mux_str_equal(parts[MUX_PART_LOCAL], local))
            any = mux_or(logic, any, mux_name(logic, test));
    }
    return any;
}

mux_formula mux_prefixes_as_tested(mux_logic *logic, const mux_schema *schema) {
    mux_formula all = MUX_TRUE;
    for (size_t i = 0, count = logic->names.count; i < count; i++) {
        mux_name_test test = logic->names.items[i], declared;
        mux_str parts[MUX_PART_COUNT];
        mux_name_parts(test, parts);
        if (test.kinds & MUX_ELEMENT && test.match == MUX_NAME_WRITTEN &&
            find_declared_name(schema, parts[MUX_PART_LOCAL], &declared))
            all = mux_and(logic, all,
                          mux_implies(logic, mux_name(logic, declared),
                                      any_test_of(logic, count, parts[MUX_PART_LOCAL])));
    }
    return mux_everywhere(logic, all);
}

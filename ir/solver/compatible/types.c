/* Compares what two types allow of an element itself: its attributes and its text. */
#include "ir/regular/search.h"
#include "ir/schema/datatype.h"
#include "ir/solver/compatible/comparison.h"

enum {
    MOST_VALUES_TRIED = 3 /* libxml2 does not judge every spelling as the standard does */
};

static const mux_datatype any_value = {.sample = {"", 0}};

/* Tries a few strings of `old` that are not in `new`. Returns whether there may be any. */
static bool try_difference(comparison *c, child at, difference found, mux_regular old,
                           mux_regular new) {
    mux_regulars *pool = &c->pool;
    mux_regular beyond = mux_regular_minus(pool, old, new);
    if (beyond == MUX_NO_STRING || mux_map_find(&c->found_empty, &beyond, sizeof beyond) == true)
        return false;
    mux_buffer text = {0};
    mux_regular rest = mux_regular_minus(pool, beyond, MUX_EMPTY_STRING);
    mux_string_search search = MUX_STRING_FOUND;
    int tried = 0;
    for (; tried < MOST_VALUES_TRIED && !c->stopped &&
           (search = mux_regular_find(pool, rest, &text)) == MUX_STRING_FOUND;
         tried++) {
        found.value = mux_buffer_str(&text);
        mux_try_counterexample(c, at, found);
        rest = mux_regular_minus(pool, rest, mux_regular_text(pool, found.value));
    }
    mux_buffer_free(&text);
    found.value = mux_str_of("");
    bool has_empty = mux_regular_has_empty(pool, beyond);
    if (has_empty)
        mux_try_counterexample(c, at, found);
    else if (search == MUX_STRING_UNSETTLED)
        mux_note_doubt(c, at, found.what);
    bool is_empty = !has_empty && !tried && search == MUX_NO_SUCH_STRING;
    pool->failed |= !mux_map_set(&c->found_empty, &beyond, sizeof beyond, is_empty);
    return !is_empty;
}

static void try_value(comparison *c, child at, difference found, mux_str value) {
    found.value = value;
    mux_try_counterexample(c, at, found);
}

/* Where languages cannot tell, the values that the old type mentions may. */
static void try_mentioned(comparison *c, child at, difference found) {
    mux_note_doubt(c, at, found.what);
    for (const mux_simple_type *t = found.type->simple; t;
         t = t->variety == MUX_RESTRICTION ? t->parts[0] : NULL)
        for (size_t i = 0; i < t->facet_count; i++)
            if (t->facets[i].kind == MUX_FACET_ENUMERATION ||
                t->facets[i].kind >= MUX_FACET_MIN_INCLUSIVE)
                try_value(c, at, found, t->facets[i].value);
    try_value(c, at, found, found.type->sample);
    try_value(c, at, found, mux_str_of("%:")); /* neither a URI nor a name */
}

static void compare_values(comparison *c, child at, difference found, const mux_datatype *new) {
    if (try_difference(c, at, found, mux_datatype_language(&c->pool, found.type),
                       mux_datatype_language(&c->pool, new)))
        return;
    if (!mux_datatype_obeys_rest(&c->pool, found.type, new))
        try_mentioned(c, at, found);
    mux_compare_identity(c, at, found, new);
}

static mux_regular text_language(mux_regulars *pool, const mux_element_type *type) {
    if (type->text == MUX_TEXT_VALUE)
        return mux_datatype_language(pool, &type->value);
    return mux_regular_repeat(pool, mux_regular_blank(pool), 0,
                              type->text == MUX_TEXT_SPACE ? MUX_ANY_TIMES : 0);
}

static void compare_text(comparison *c, child at, const mux_element_type *new) {
    const mux_element_type *old = &c->old->types[at.type];
    difference found = {"the text", .type = &old->value};
    if (old->text == MUX_TEXT_VALUE && new->text == MUX_TEXT_VALUE)
        compare_values(c, at, found, &new->value);
    else
        try_difference(c, at, found, text_language(&c->pool, old), text_language(&c->pool, new));
}

typedef struct attributes {
    const mux_attribute_use *uses;
    size_t count;
    const mux_name_class *wildcards;
    size_t wildcard_count;
} attributes;

static const mux_attribute_use *find_use(attributes all, mux_name_test name) {
    name = mux_expanded_name(name);
    for (size_t i = 0; i < all.count; i++) {
        mux_name_test other = mux_expanded_name(all.uses[i].name);
        if (mux_str_equal(other.name, name.name) && mux_str_equal(other.uri, name.uri))
            return &all.uses[i];
    }
    return NULL;
}

/* NULL if no such attribute is allowed. */
static const mux_datatype *type_of(attributes all, mux_name_test name) {
    const mux_attribute_use *use = find_use(all, name);
    for (size_t i = 0; !use && i < all.wildcard_count; i++)
        if (mux_name_class_has(all.wildcards[i], mux_expanded_name(name)))
            return &any_value;
    return use ? &use->value : NULL;
}

/* For an xsi:type that the old type needs. */
static bool allows_cast(const mux_datatype *new, const mux_datatype *old) {
    return new->kind != MUX_VALUE_TYPE ||
           (mux_str_equal(new->uri, old->uri) && mux_str_equal(new->values[0], old->values[0]));
}

static void compare_attribute(comparison *c, child at, difference found, attributes old,
                              attributes new) {
    const mux_attribute_use *use = find_use(old, found.attribute);
    const mux_datatype *wide = type_of(new, found.attribute);
    found.type = type_of(old, found.attribute);
    if (!found.type ||
        (mux_str_is(found.attribute.uri, MUX_XSI_NAMESPACE) && !(use && use->required)))
        return;
    if (found.type->kind == MUX_VALUE_TYPE && (!wide || !allows_cast(wide, found.type)))
        mux_try_counterexample(c, at, (difference){.what = "the xsi:type"});
    else if (!wide)
        mux_try_counterexample(c, at, found);
    else if (found.type->kind != MUX_VALUE_TYPE)
        compare_values(c, at, found, wide);
    if (wide && (wide == &any_value) != (found.type == &any_value))
        mux_compare_attribute_as_field(c, at, found);
}

static void compare_attributes(comparison *c, child at, difference found, attributes old,
                               attributes new) {
    for (size_t i = 0; i < new.count; i++) {
        const mux_attribute_use *use = find_use(old, new.uses[i].name);
        if (new.uses[i].required && !(use && use->required))
            mux_try_counterexample(c, at, (difference){.what = found.what});
        found.attribute = new.uses[i].name;
        if (!use)
            mux_compare_attribute_defaults(c, at, NULL, &new.uses[i]);
        if (!use && old.wildcard_count)
            compare_attribute(c, at, found, old, new);
    }
    for (size_t i = 0; i < old.count; i++) {
        found.attribute = old.uses[i].name;
        compare_attribute(c, at, found, old, new);
        mux_compare_attribute_defaults(c, at, &old.uses[i], find_use(new, found.attribute));
    }
    for (size_t i = 0; old.wildcard_count && i < c->fresh.count; i++) {
        found.attribute = c->names.items[c->fresh.items[i]];
        compare_attribute(c, at, found, old, new);
    }
}

static attributes attributes_of(const mux_element_type *type) {
    return (attributes){type->attributes, type->attribute_count, type->wildcards,
                        type->wildcard_count};
}

static attributes declarations_of(const mux_element_type *type) {
    return (attributes){type->namespaces, .count = type->namespace_count};
}

void mux_compare_types(comparison *c, child at, const mux_element_type *new) {
    const mux_element_type *old = &c->old->types[at.type];
    compare_attributes(c, at, (difference){.what = "the attributes"}, attributes_of(old),
                       attributes_of(new));
    if (new->name.test.match == MUX_NAME_WRITTEN)
        compare_attributes(c, at,
                           (difference){"the namespace declarations", .is_declaration = true},
                           declarations_of(old), declarations_of(new));
    compare_text(c, at, new);
    mux_compare_keys(c, at, new);
}

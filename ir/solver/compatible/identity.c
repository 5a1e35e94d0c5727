/* Compares what ties a value to others in the document: IDs, references and keys. A value that both
 * types accept may still be a duplicate, or refer to nothing, under the new schema alone. */
#include "ir/schema/datatype.h"
#include "ir/solver/compatible/comparison.h"

#define IDS "ID|DTD ID"
#define REFERENCES "IDREF|IDREFS|DTD IDREF|DTD IDREFS"

/* Whether `all` of a type's values, or else some, belong to the built-in types listed. */
static bool is_of(const mux_simple_type *type, const char *builtins, bool all) {
    type = mux_unrestricted(type);
    if (!type || type->variety == MUX_BUILT_IN)
        return type && mux_str_is_among(mux_str_of(type->name), mux_str_of(builtins));
    for (size_t i = 0; i < type->part_count; i++)
        if (is_of(type->parts[i], builtins, all) != all)
            return !all;
    return all;
}

/* Whether a value may be of those built-in types under `to`, and not under `from`. */
static bool may_become(const mux_datatype *from, const mux_datatype *to, const char *builtins) {
    return is_of(to->simple, builtins, false) && !is_of(from->simple, builtins, true) &&
           !mux_is_same_type(mux_unrestricted(from->simple), mux_unrestricted(to->simple));
}

static bool has_references(const mux_schema *schema) {
    for (const mux_element_type *t = schema->types; t < schema->types + schema->type_count; t++)
        for (size_t i = 0; i <= t->attribute_count; i++)
            if (is_of((i ? t->attributes[i - 1].value : t->value).simple, REFERENCES, false))
                return true;
    return false;
}

typedef enum key_part {
    ATTRIBUTE_FIELD,
    ELEMENT_FIELD,
    SELECTOR
} key_part;

/* Whether such a path of some constraint may end at the name. An empty name stands for any. */
static bool may_be_in_key(const mux_schema *schema, key_part part, mux_str name) {
    for (const mux_element_type *t = schema->types; t < schema->types + schema->type_count; t++)
        for (size_t i = 0; i < t->key_count; i++) {
            mux_str last = part == SELECTOR ? t->keys[i].owner : t->keys[i].name;
            bool fits = part == SELECTOR || t->keys[i].is_attribute == (part == ATTRIBUTE_FIELD);
            if (!last.size || (fits && (!name.size || mux_str_equal(last, name))))
                return true;
        }
    return false;
}

/* Empty where a wildcard meets a wildcard, since one name is then compared for all. */
static mux_str name_of(const comparison *c, child at, const mux_element_type *new) {
    return mux_is_wildcard(&c->old->types[at.type]) && mux_is_wildcard(new)
               ? mux_str_of("")
               : c->names.items[at.name].name;
}

/* The text of a reference includes the paths of its key, which start at the key's second line. */
static bool may_refer(const mux_key_field *reference, const mux_key_field *key) {
    if (reference->role != MUX_KEY_REFERENCE || key->role == MUX_KEY_REFERENCE)
        return false;
    const char *paths = memchr(key->text.data, '\n', key->text.size);
    return !paths || memmem(reference->text.data, reference->text.size, paths,
                            (size_t)(key->text.data + key->text.size - paths));
}

static bool may_be_referred_to(const mux_schema *schema, const mux_key_field *key) {
    for (const mux_element_type *t = schema->types; t < schema->types + schema->type_count; t++)
        for (size_t i = 0; i < t->key_count; i++)
            if (may_refer(&t->keys[i], key))
                return true;
    return false;
}

/* Each type is NULL unless it has a default, which is then its sample. */
static void compare_defaults(comparison *c, child at, key_part part, mux_str name,
                             const mux_datatype *old, const mux_datatype *new) {
    if (old && new ? mux_str_equal(old->sample, new->sample) : old == new)
        return;
    if (may_be_in_key(c->new, part, name) || (new &&is_of(new->simple, REFERENCES, false)))
        mux_try_counterexample(c, at, (difference){"the defaults", .is_twice = true});
}

void mux_compare_attribute_defaults(comparison *c, child at, const mux_attribute_use *old,
                                    const mux_attribute_use *new) {
    if (!old || !old->required)
        compare_defaults(c, at, ATTRIBUTE_FIELD, (old ? old : new)->name.name,
                         old && old->has_default ? &old->value : NULL,
                         new &&new->has_default ? &new->value : NULL);
}

void mux_compare_identity(comparison *c, child at, difference found, const mux_datatype *new) {
    const mux_datatype *old = found.type;
    mux_str name = found.attribute.kinds ? found.attribute.name : c->names.items[at.name].name;
    key_part part = found.attribute.kinds ? ATTRIBUTE_FIELD : ELEMENT_FIELD;
    if (mux_regular_has_empty(&c->pool, mux_datatype_language(&c->pool, old)))
        compare_defaults(c, at, part, name, old->may_be_empty ? old : NULL,
                         new->may_be_empty ? new : NULL);
    bool equates_alike =
        old->typing == new->typing &&mux_types_equate_alike(old->simple, new->simple);
    found.what = "the IDs and keys";
    found.is_twice = may_become(old, new, IDS);
    found.type = NULL;
    found.value = old->sample.size ? old->sample : mux_str_of("unmatched");
    if (found.is_twice || may_become(old, new, REFERENCES))
        mux_try_counterexample(c, at, found);
    else if ((may_become(new, old, IDS) && has_references(c->new)) ||
             (!equates_alike && may_be_in_key(c->new, part, name)))
        mux_note_doubt(c, at, found.what);
}

void mux_compare_attribute_as_field(comparison *c, child at, difference found) {
    found.what = "the IDs and keys";
    found.is_twice = true;
    if (may_be_in_key(c->new, ATTRIBUTE_FIELD, found.attribute.name))
        mux_try_counterexample(c, at, found);
}

static bool has_key(const mux_element_type *type, const mux_key_field *key, bool by_label) {
    for (size_t i = 0; i < type->key_count; i++)
        if (mux_str_equal(type->keys[i].text, key->text) &&
            (!by_label || mux_str_equal(type->keys[i].label, key->label)))
            return true;
    return false;
}

static void compare_constraints(comparison *c, child at, const mux_element_type *new) {
    const mux_element_type *old = &c->old->types[at.type];
    for (size_t i = 0; i < new->key_count; i++)
        if (!has_key(old, &new->keys[i], false))
            mux_try_counterexample(c, at, (difference){"a new key", .has_duplicates = true});
    for (size_t i = 0; i < old->key_count; i++)
        if (!has_key(new, &old->keys[i], true) && may_be_referred_to(c->new, &old->keys[i]))
            mux_note_doubt(c, at, "a dropped or renamed key");
}

/* Constraints do not see what a wildcard skips. All other elements allow xsi:schemaLocation. */
static bool is_validated(const mux_element_type *type) {
    return mux_find_xsi(type, "schemaLocation");
}

static bool has_simple_content(const mux_element_type *type) {
    return type->text == MUX_TEXT_VALUE && type->value.typing != MUX_UNTYPED;
}

/* A field must have simple content, and that of a key may not be nillable. */
static bool may_spoil_field(const mux_element_type *old, const mux_element_type *new) {
    return (mux_find_xsi(new, "nil") && !mux_find_xsi(old, "nil")) ||
           (has_simple_content(old) && !has_simple_content(new));
}

void mux_compare_keys(comparison *c, child at, const mux_element_type *new) {
    const mux_element_type *old = &c->old->types[at.type];
    compare_constraints(c, at, new);
    mux_str name = name_of(c, at, new);
    bool is_seen_by_one = is_validated(old) != is_validated(new);
    if ((is_seen_by_one && may_be_in_key(c->new, SELECTOR, name)) ||
        ((is_seen_by_one || may_spoil_field(old, new)) &&
         may_be_in_key(c->new, ELEMENT_FIELD, name)))
        mux_try_counterexample(c, at, (difference){"the IDs and keys", .is_twice = true});
    /* An element that had no value may take one from a default. */
    if (old->text != MUX_TEXT_VALUE && new->value.may_be_empty &&
        is_of(new->value.simple, IDS "|" REFERENCES, false))
        mux_note_doubt(c, at, "the defaults");
}

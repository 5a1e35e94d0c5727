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

static bool may_be_key(const mux_schema *schema, mux_str name) {
    for (const mux_element_type *t = schema->types; t < schema->types + schema->type_count; t++)
        for (size_t i = 0; i < t->key_count; i++)
            if (!t->keys[i].name.size || mux_str_equal(t->keys[i].name, name))
                return true;
    return false;
}

/* Each type is NULL unless it has a default, which is then its sample. */
static void compare_defaults(comparison *c, child at, mux_str name, const mux_datatype *old,
                             const mux_datatype *new) {
    if (old && new ? mux_str_equal(old->sample, new->sample) : old == new)
        return;
    if (may_be_key(c->new, name) || (new &&is_of(new->simple, REFERENCES, false)))
        mux_try_counterexample(c, at, (difference){"the defaults", .is_twice = true});
}

void mux_compare_attribute_defaults(comparison *c, child at, const mux_attribute_use *old,
                                    const mux_attribute_use *new) {
    if (!old || !old->required)
        compare_defaults(c, at, (old ? old : new)->name.name,
                         old && old->has_default ? &old->value : NULL,
                         new &&new->has_default ? &new->value : NULL);
}

void mux_compare_identity(comparison *c, child at, difference found, const mux_datatype *new) {
    const mux_datatype *old = found.type;
    mux_str name = found.attribute.kinds ? found.attribute.name : c->names.items[at.name].name;
    if (mux_regular_has_empty(&c->pool, mux_datatype_language(&c->pool, old)))
        compare_defaults(c, at, name, old->may_be_empty ? old : NULL,
                         new->may_be_empty ? new : NULL);
    found.what = "the IDs and keys";
    found.is_twice = may_become(old, new, IDS);
    found.type = NULL;
    found.value = old->sample.size ? old->sample : mux_str_of("unmatched");
    if (found.is_twice || may_become(old, new, REFERENCES))
        mux_try_counterexample(c, at, found);
    else if ((may_become(new, old, IDS) && has_references(c->new)) ||
             (!mux_types_equate_alike(old->simple, new->simple) && may_be_key(c->new, name)))
        mux_note_doubt(c, at, found.what);
}

static bool has_key(const mux_element_type *type, mux_str text) {
    for (size_t i = 0; i < type->key_count; i++)
        if (mux_str_equal(type->keys[i].text, text))
            return true;
    return false;
}

void mux_compare_keys(comparison *c, child at, const mux_element_type *new) {
    const mux_element_type *old = &c->old->types[at.type];
    for (size_t i = 0; i < new->key_count; i++)
        if (!has_key(old, new->keys[i].text))
            mux_try_counterexample(c, at, (difference){"a new key", .has_duplicates = true});
    /* The field of a key may not be nillable, even where it is not nil. */
    if (mux_find_xsi(new, "nil") && !mux_find_xsi(old, "nil") &&
        may_be_key(c->new, c->names.items[at.name].name))
        mux_note_doubt(c, at, "the IDs and keys");
}

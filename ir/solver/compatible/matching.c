/* Finds the type that the new schema gives to an element of the old. */
#include "ir/solver/compatible/comparison.h"

mux_name_test mux_expanded_name(mux_name_test name) {
    if (name.match == MUX_NAME_WRITTEN && name.name.size > 4 && !memcmp(name.name.data, "xml:", 4))
        return (mux_name_test){name.kinds,
                               MUX_NAME_BOUND,
                               {name.name.data + 4, name.name.size - 4},
                               mux_str_of(MUX_XML_NAMESPACE)};
    return name;
}

uint32_t mux_number_name(comparison *c, mux_name_test name) {
    mux_name_test expanded = mux_expanded_name(name);
    c->key.size = 0;
    mux_buffer_append(&c->key, expanded.uri.data, expanded.uri.size);
    mux_buffer_put(&c->key, '\0');
    mux_buffer_append(&c->key, expanded.name.data, expanded.name.size);
    uint32_t number = !c->key.failed && MUX_RESERVE(c->names, 1)
                          ? mux_intern_add(&c->name_keys, c->key.data, c->key.size)
                          : MUX_NONE;
    if (number == c->names.count)
        c->names.items[c->names.count++] = name;
    c->pool.failed |= number == MUX_NONE;
    return number == MUX_NONE ? 0 : number;
}

static void add_fresh_name(comparison *c, mux_str uri) {
    size_t known = c->names.count;
    mux_name_test name = {MUX_ELEMENT, MUX_NAME_BOUND, mux_str_of("undeclared.name"), uri};
    if (!mux_str_is(uri, MUX_XSI_NAMESPACE) && mux_number_name(c, name) == known)
        mux_regular_push(&c->pool, &c->fresh, (uint32_t)known);
}

/* A wildcard lists the namespaces that it leaves out before the names. */
static void add_namespaces(comparison *c, mux_name_class wildcard) {
    if (wildcard.test.match == MUX_NAME_URI)
        add_fresh_name(c, wildcard.test.uri);
    for (size_t i = 0; i < wildcard.except_count && wildcard.except[i].match == MUX_NAME_URI; i++)
        add_fresh_name(c, wildcard.except[i].uri);
}

void mux_add_fresh_names(comparison *c) {
    add_fresh_name(c, mux_str_of(""));
    add_fresh_name(c, mux_str_of("urn:example:other"));
    const mux_schema *both[] = {c->old, c->new};
    for (size_t side = 0; side < MUX_COUNT_OF(both); side++) {
        for (size_t i = 0; i < both[side]->type_count; i++) {
            const mux_element_type *type = &both[side]->types[i];
            add_namespaces(c, type->name);
            for (size_t k = 0; k < type->wildcard_count; k++)
                add_namespaces(c, type->wildcards[k]);
        }
    }
}

static match key_of(comparison *c, const mux_element_type *type, uint32_t name) {
    const mux_attribute_use *cast = mux_find_xsi(type, "type"), *nil = mux_find_xsi(type, "nil");
    match key = {name, MUX_NONE, .is_nil = nil && nil->required};
    if (cast && cast->required)
        key.cast = mux_number_name(c, (mux_name_test){MUX_ELEMENT, MUX_NAME_BOUND,
                                                      cast->value.values[0], cast->value.uri});
    return key;
}

static int compare_matches(const void *a, const void *b) {
    const match *left = a, *right = b;
    if (left->name != right->name)
        return left->name < right->name ? -1 : 1;
    if (left->cast != right->cast)
        return left->cast < right->cast ? -1 : 1;
    return (int)left->is_nil - (int)right->is_nil;
}

/* Sorted, and made when it is first needed. */
static const matches *index_of(comparison *c, uint32_t state) {
    matches *index = &c->index[state];
    if (index->count)
        return index;
    for (size_t e = 0; e < c->new->states[state].edge_count; e++) {
        mux_schema_edge edge = c->new->states[state].edges[e];
        mux_choice choice = c->new->choices[edge.choice];
        for (size_t i = 0; i < choice.count; i++) {
            const mux_element_type *type = &c->new->types[choice.types[i]];
            match added = key_of(
                c, type, mux_is_wildcard(type) ? MUX_NONE : mux_number_name(c, type->name.test));
            added.type = choice.types[i];
            added.next = edge.next;
            c->pool.failed |= !MUX_PUSH(*index, added);
        }
    }
    if (index->count)
        qsort(index->items, index->count, sizeof *index->items, compare_matches);
    return index;
}

/* Memoised: a wildcard has a type for each xsi:type, and all share one long list of exceptions. */
static bool admits(comparison *c, mux_name_class wildcard, uint32_t name) {
    uintptr_t key[] = {(uintptr_t)wildcard.except, name};
    uint32_t has = wildcard.except_count ? mux_map_find(&c->admitted, key, sizeof key) : MUX_NONE;
    if (has == MUX_NONE) {
        has = mux_name_class_has(wildcard, mux_expanded_name(c->names.items[name]));
        c->pool.failed |= wildcard.except_count && !mux_map_set(&c->admitted, key, sizeof key, has);
    }
    return has;
}

void mux_names_to_try(comparison *c, mux_name_class wildcard, uint32_t new_state,
                      mux_numbers *names) {
    const matches *index = index_of(c, new_state);
    const mux_name_test *listed = NULL;
    mux_numbers all = {0};
    for (size_t i = 0; i < c->fresh.count; i++)
        mux_regular_push(&c->pool, &all, c->fresh.items[i]);
    for (const match *m = index->items; m && m < index->items + index->count; m++) {
        mux_name_class class = c->new->types[m->type].name;
        if (m->name != MUX_NONE)
            mux_regular_push(&c->pool, &all, m->name);
        for (size_t i = 0; m->cast == MUX_NONE && class.except != listed && i < class.except_count;
             i++)
            if (class.except[i].match == MUX_NAME_BOUND)
                mux_regular_push(&c->pool, &all, mux_number_name(c, class.except[i]));
        listed = m->cast == MUX_NONE ? class.except : listed;
    }
    mux_numbers_sort(&all);
    names->count = 0;
    for (size_t i = 0; i < all.count && !c->pool.failed; i++)
        if (admits(c, wildcard, all.items[i]))
            mux_regular_push(&c->pool, names, all.items[i]);
    free(all.items);
}

static const match *find_exactly(comparison *c, const matches *index, match key, uint32_t name) {
    const match *found =
        index->count ? bsearch(&key, index->items, index->count, sizeof key, compare_matches)
                     : NULL;
    if (!found || key.name != MUX_NONE)
        return found;
    while (found > index->items && !compare_matches(found - 1, &key))
        found--;
    for (; found < index->items + index->count && !compare_matches(found, &key); found++)
        if (admits(c, c->new->types[found->type].name, name))
            return found;
    return NULL;
}

/* A type that does not need the xsi attributes may allow them; mux_compare_types will tell. */
const match *mux_find_match(comparison *c, uint32_t new_state, const mux_element_type *old,
                            uint32_t name) {
    const matches *index = index_of(c, new_state);
    match wanted = key_of(c, old, name);
    const match *found = NULL;
    /* The most specific first: by name before a wildcard, with the cast and nil before without. */
    enum {
        NIL = 1,
        CAST = 2,
        NAME = 4
    };
    for (unsigned dropped = 0; !found && dropped <= (NAME | CAST | NIL); dropped++) {
        match key = {dropped & NAME ? MUX_NONE : name, dropped & CAST ? MUX_NONE : wanted.cast,
                     .is_nil = wanted.is_nil && !(dropped & NIL)};
        found = find_exactly(c, index, key, name);
    }
    return found;
}

/* Makes the keys in an example distinct. A field is known only by the last names of its paths, so
 * this may separate more values than it needs to. */
#include "ir/schema/datatype.h"
#include "ir/solver/example/example.h"

enum {
    MOST_KEYS = 2000 /* each is a search among the strings that the earlier ones have left */
};

static bool is_called(const mux_example_node *node, mux_str local) {
    return !local.size || mux_str_equal(node->name[MUX_PART_LOCAL], local);
}

static bool is_field(const mux_key_field *field, const mux_example_node *element,
                     const mux_str *attribute) {
    if (!attribute)
        return !field->is_attribute && is_called(element, field->name);
    return field->is_attribute && (!field->name.size || mux_str_equal(field->name, *attribute));
}

/* The first field, of a key or a unique constraint, that this element or its attribute may be. */
static const mux_key_field *find_field(const mux_example_node *element, const mux_str *attribute) {
    for (const mux_example_node *scope = element; scope && scope->type; scope = scope->parent)
        for (size_t i = 0; i < scope->type->key_count; i++)
            if (scope->type->keys[i].role != MUX_KEY_REFERENCE &&
                is_field(&scope->type->keys[i], element, attribute))
                return &scope->type->keys[i];
    return NULL;
}

bool mux_example_needs_key(const mux_example_node *element, mux_name_test attribute) {
    const mux_key_field *field = find_field(element, &attribute.name);
    return field && field->role == MUX_KEY_REQUIRED && field->name.size &&
           is_called(element, field->owner);
}

typedef struct separator {
    mux_example *example;
    const mux_alphabet *alphabet;
    mux_map taken; /* for each field, the language of its values so far */
    mux_buffer text;
} separator;

static const mux_subject *subject_of(const mux_alphabet *alphabet, const mux_example_node *node) {
    if (node->kind != MUX_ATTRIBUTE || alphabet->view & MUX_ATTRIBUTE)
        return mux_find_subject(alphabet, MUX_OWN_VALUE);
    for (size_t i = 0; i < alphabet->subjects.count; i++) {
        const mux_subject *subject = &alphabet->subjects.items[i];
        if (subject->name.kinds == MUX_ATTRIBUTE &&
            mux_example_attribute(node->parent, subject->name) == node)
            return subject;
    }
    return NULL;
}

static void replace_value(separator *s, mux_example_node *leaf, mux_regular unused) {
    const mux_subject *subject = subject_of(s->alphabet, leaf);
    mux_predicates predicates = {.pool = s->example->pool};
    if (subject)
        predicates = mux_predicates_of(s->alphabet, subject);
    bool *outcomes = MUX_NEW(&s->example->arena, bool, predicates.count);
    for (size_t i = 0; outcomes && i < predicates.count; i++)
        outcomes[i] = mux_predicate_holds(predicates.pool, predicates.items[i], leaf->value);
    if (outcomes && mux_find_string(predicates, outcomes, unused, &s->text))
        leaf->value = mux_arena_str(&s->example->arena, mux_buffer_str(&s->text));
}

/* A NULL field stands for the IDs. */
static void separate(separator *s, mux_example_node *leaf, const mux_datatype *type,
                     const mux_key_field *field) {
    mux_regulars *pool = s->example->pool;
    uintptr_t key = (uintptr_t)field;
    mux_regular taken = mux_map_find(&s->taken, &key, sizeof key);
    taken = taken == MUX_NONE ? MUX_NO_STRING : taken;
    if (mux_regular_has(pool, taken, leaf->value))
        replace_value(s, leaf, mux_regular_minus(pool, mux_datatype_language(pool, type), taken));
    taken = mux_regular_or(pool, taken, mux_datatype_equals(pool, type, leaf->value));
    pool->failed |= !mux_map_set(&s->taken, &key, sizeof key, taken);
}

/* False if the node is no key. */
static bool separate_node(separator *s, mux_example_node *node) {
    bool is_attribute = node->kind == MUX_ATTRIBUTE;
    const mux_datatype *type = node->datatype;
    if (node->type && node->type->text == MUX_TEXT_VALUE && node->type->content == MUX_SCHEMA_END)
        type = &node->type->value;
    const mux_key_field *field = NULL;
    if (type && type->kind != MUX_VALUE_ID)
        field = is_attribute ? find_field(node->parent, &node->name[MUX_PART_LOCAL])
                             : find_field(node, NULL);
    if (!type || !node->value.data || (!field && type->kind != MUX_VALUE_ID))
        return false;
    mux_example_node *leaf = is_attribute ? node : node->children.first;
    if (!leaf)
        leaf = mux_example_add_text(s->example, node, mux_str_of(""), true);
    separate(s, leaf, type, field);
    return true;
}

void mux_example_separate_keys(mux_example *example, const mux_alphabet *alphabet) {
    separator s = {example, .alphabet = alphabet};
    for (size_t i = 0, keys = 0; i < example->nodes.count && keys < MOST_KEYS; i++)
        keys += separate_node(&s, example->nodes.items[i]);
    mux_map_free(&s.taken);
    mux_buffer_free(&s.text);
}

/* Each node starts with all the letters that would do, and every choice narrows them. */
#include "ir/solver/example/realise.h"

#include <math.h>

#include "ir/schema/datatype.h"
#include "ir/solver/alphabet/declared.h"
#include "ir/value/decimal.h"

typedef struct draft {
    mux_example_node *node;
    mux_bdd letters;
} draft;

typedef struct realiser {
    const mux_alphabet *alphabet;
    mux_bdd_session *session;
    mux_realisation *out;
    mux_example *example;
    const mux_subject *own; /* or NULL */
    mux_str common_uri;     /* the first that some node must have */
    bool *bits;             /* scratch: one for each variable */
    mux_buffer text, inner;
} realiser;

static bool narrow(const realiser *r, draft *d, mux_bdd wanted) {
    mux_bdd fewer = mux_bdd_and(r->session, d->letters, wanted);
    if (fewer != MUX_BDD_FALSE)
        d->letters = fewer;
    return fewer != MUX_BDD_FALSE;
}

static bool narrow_to_word(const realiser *r, draft *d, mux_name_part part, mux_str word) {
    bool exact;
    bool fits = word.data && narrow(r, d, mux_letters_with(r->alphabet, part, word, &exact));
    if (fits)
        d->node->name[part] = word;
    return fits;
}

/* A word that no test mentions and, for an attribute, that no sibling has. */
static mux_str fresh_word(const realiser *r, const mux_example_node *node, mux_name_part part) {
    static const char *const stems[] = {"p", "urn:example:other", "x"};
    unsigned number = 0;
    if (node->kind == MUX_ATTRIBUTE && part != MUX_PART_URI)
        for (const mux_example_node *a = node->parent->attributes.first; a; a = a->next)
            number += a != node || part == MUX_PART_PREFIX;
    for (;; number++) {
        mux_str word = mux_example_printf(r->example, "%s%.0u", stems[part], number);
        if (!word.size ||
            mux_intern_find(&r->alphabet->fields[part].words, word.data, word.size) == MUX_NONE)
            return word;
    }
}

static void choose_word(const realiser *r, draft *d, mux_name_part part) {
    const mux_intern *words = &r->alphabet->fields[part].words;
    if (part == MUX_PART_URI && narrow_to_word(r, d, part, r->common_uri))
        return;
    if (narrow_to_word(r, d, part, mux_str_of("")) ||
        narrow_to_word(r, d, part, fresh_word(r, d->node, part)))
        return;
    for (size_t i = 1; i < words->keys.count; i++)
        if (narrow_to_word(r, d, part, words->keys.items[i]))
            return;
}

static void choose_name(const realiser *r, draft *d, mux_name_class names) {
    mux_str parts[MUX_PART_COUNT];
    mux_name_parts(names.test, parts);
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++)
        narrow_to_word(r, d, part, parts[part]);
    bool any_uri = !r->alphabet->tests_uris && !names.except_count;
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++)
        if (!parts[part].data && !(part == MUX_PART_URI && any_uri))
            choose_word(r, d, part);
}

static bool narrow_to_value(const realiser *r, draft *d, const mux_subject *subject,
                            mux_str value) {
    return !subject ||
           narrow(r, d,
                  mux_outcomes_of(r->session, mux_predicates_of(r->alphabet, subject), value));
}

/* Finds a string that suits the node's letters, and leaves it in `r->text`. */
static void invent_value(realiser *r, draft *d, const mux_subject *subject,
                         const mux_datatype *type, bool numeric) {
    if (type)
        narrow(r, d, mux_outcomes_of_type(r->alphabet, subject, *type));
    mux_predicates predicates = mux_predicates_of(r->alphabet, subject);
    for (uint32_t i = 0; numeric && i < predicates.count; i++)
        if (predicates.items[i].relation == MUX_AT_LEAST &&
            narrow(r, d, mux_bdd_literal(predicates.first + i, true)))
            break;
    mux_bdd_solve(mux_bdd_pick(r->session, d->letters, r->alphabet->variables), r->bits);
    const bool *outcomes = r->bits + predicates.first;
    mux_regular valid = type ? mux_datatype_language(predicates.pool, type) : MUX_ANY_STRING;
    if (!mux_find_string(predicates, outcomes, valid, &r->text) && valid != MUX_ANY_STRING)
        mux_find_string(predicates, outcomes, MUX_ANY_STRING, &r->text);
}

/* A NULL `data` if none will do. */
static mux_str choose_listed(const realiser *r, draft *d, const mux_subject *subject,
                             const mux_datatype *type) {
    /* As it stands, then with a blank in front, behind, and both. */
    int paddings = type->collapsed && r->alphabet->any_spacing ? 4 : 1;
    for (int padding = 0; padding < paddings; padding++) {
        for (size_t i = 0; i < type->value_count; i++) {
            mux_str value = mux_example_printf(r->example, "%*s%.*s%*s", padding % 2, "",
                                               (int)type->values[i].size, type->values[i].data,
                                               padding / 2, "");
            if (narrow_to_value(r, d, subject, value))
                return value;
        }
    }
    return (mux_str){0};
}

/* `type` and `subject` may be NULL. */
static mux_str choose_value(realiser *r, draft *d, const mux_subject *subject,
                            const mux_datatype *type) {
    mux_str sample = type ? mux_example_sample(r->example, type) : mux_str_of("");
    if (d->node->kind == MUX_TEXT && !sample.size)
        sample = mux_str_of(d->node->parent->type->text == MUX_TEXT_SPACE ? " " : "x");
    if (narrow_to_value(r, d, subject, sample))
        return sample;
    if (type && type->kind == MUX_VALUE_LISTED) {
        mux_str listed = choose_listed(r, d, subject, type);
        if (listed.data)
            return listed;
    }
    invent_value(r, d, subject, type, !isnan(mux_numeral_value(sample)));
    narrow_to_value(r, d, subject, mux_buffer_str(&r->text));
    return mux_arena_str(&r->example->arena, mux_buffer_str(&r->text));
}

/* A test and a declaration may each know only the prefix, or only the URI. */
static void merge_name(mux_example_node *attribute, mux_name_test declared) {
    mux_str parts[MUX_PART_COUNT];
    mux_attribute_parts(declared, parts);
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++)
        if (!attribute->name[part].data)
            attribute->name[part] = parts[part];
}

static void find_declaration(mux_example_node *attribute, mux_name_test name) {
    const mux_element_type *type = attribute->parent->type;
    for (size_t i = 0; i < type->attribute_count; i++) {
        if (mux_attribute_overlap(type->attributes[i].name, name) != MUX_OVERLAP_NEVER) {
            attribute->datatype = &type->attributes[i].value;
            merge_name(attribute, type->attributes[i].name);
            return;
        }
    }
    for (size_t i = 0; i < type->wildcard_count; i++)
        if (mux_attribute_overlap(name, type->wildcards[i].test) != MUX_OVERLAP_NEVER)
            merge_name(attribute, type->wildcards[i].test);
}

static void choose_attributes(realiser *r, draft *d) {
    for (size_t i = 0; i < r->alphabet->subjects.count; i++) {
        const mux_subject *subject = &r->alphabet->subjects.items[i];
        if (subject->name.kinds != MUX_ATTRIBUTE ||
            narrow(r, d, mux_bdd_literal(subject->present, false)))
            continue;
        mux_example_node *attribute =
            mux_example_add_attribute(r->example, d->node, subject->name, mux_str_of(""));
        if (r->example->failed)
            return;
        find_declaration(attribute, subject->name);
        attribute->value = choose_value(r, d, subject, attribute->datatype);
    }
}

static bool take_declared_attribute(const realiser *r, draft *d,
                                    const mux_attribute_use *declared) {
    mux_name_class names = {.test = declared->name};
    if (mux_example_attribute(d->node->parent, declared->name) ||
        !narrow(r, d,
                mux_bdd_and(r->session, mux_letters_of_class(r->alphabet, names),
                            mux_outcomes_of_type(r->alphabet, r->own, declared->value))))
        return false;
    d->node->datatype = &declared->value;
    choose_name(r, d, names);
    return true;
}

static void name_attribute(const realiser *r, draft *d) {
    const mux_element_type *type = d->node->parent->type;
    for (int required = 1; required >= 0; required--)
        for (size_t i = 0; i < type->attribute_count; i++)
            if (type->attributes[i].required == required &&
                take_declared_attribute(r, d, &type->attributes[i]))
                return;
    for (size_t i = 0; i < type->wildcard_count; i++) {
        if (narrow(r, d, mux_letters_of_class(r->alphabet, type->wildcards[i]))) {
            choose_name(r, d, type->wildcards[i]);
            return;
        }
    }
    choose_name(r, d, (mux_name_class){0});
}

static void realise_node(realiser *r, draft *d) {
    mux_example_node *node = d->node;
    if (node->kind == MUX_ELEMENT) {
        choose_name(r, d, node->type->name);
        if (!(r->alphabet->view & MUX_ATTRIBUTE))
            choose_attributes(r, d);
    } else if (node->kind != MUX_DOCUMENT) {
        if (node->kind == MUX_ATTRIBUTE)
            name_attribute(r, d);
        if (node->kind == MUX_INSTRUCTION)
            choose_word(r, d, MUX_PART_LOCAL);
        node->value = choose_value(
            r, d, r->own, node->kind == MUX_TEXT ? &node->parent->type->value : node->datatype);
    }
}

/* Puts text around the children, whose own is `inner`, so that the whole suits the letters. */
static void surround(realiser *r, draft *d, mux_str inner) {
    mux_str whole = choose_value(r, d, r->own, &d->node->type->value);
    const char *found = inner.size ? memmem(whole.data, whole.size, inner.data, inner.size) : NULL;
    mux_str before = {whole.data, found ? (size_t)(found - whole.data) : whole.size};
    mux_str after = {found ? found + inner.size : "",
                     found ? whole.size - before.size - inner.size : 0};
    mux_example_add_text(r->example, d->node, before, true);
    if (after.size)
        mux_example_add_text(r->example, d->node, after, false);
}

static mux_str text_within(realiser *r, const mux_example_node *element) {
    r->inner.size = 0;
    for (const mux_example_node *child = element->children.first; child; child = child->next)
        mux_buffer_append(&r->inner, child->value.data, child->value.size);
    return mux_arena_str(&r->example->arena, mux_buffer_str(&r->inner));
}

/* In a view without text nodes, once the children have theirs. */
static void choose_text(realiser *r, draft *d) {
    const mux_element_type *type = d->node->type;
    mux_str inner = text_within(r, d->node);
    if (type->text == MUX_TEXT_VALUE &&
        (type->value.kind != MUX_VALUE_ANY || !narrow_to_value(r, d, r->own, inner)))
        surround(r, d, inner);
    d->node->value = text_within(r, d->node);
}

/* The leaf that gives a node its value, added if need be. */
static mux_example_node *leaf_read_by(const realiser *r, mux_example_node *node, mux_term term) {
    if (term.op == MUX_TERM_ATTRIBUTES) {
        if (node->kind != MUX_ELEMENT || !mux_is_one_name(term.name))
            return NULL;
        mux_example_node *found = mux_example_attribute(node, term.name);
        return found ? found : mux_example_add_attribute(r->example, node, term.name, (mux_str){0});
    }
    if (term.op != MUX_TERM_SELF || node->kind == MUX_DOCUMENT)
        return NULL;
    while (node->children.first && node->type->text != MUX_TEXT_VALUE)
        node = node->children.first;
    if (node->kind != MUX_ELEMENT)
        return node;
    mux_example_node *first = node->children.first;
    return first && first->kind == MUX_TEXT
               ? first
               : mux_example_add_text(r->example, node, mux_str_of(""), true);
}

static void note_guesses(const realiser *r, const draft *d) {
    const mux_logic *logic = r->alphabet->logic;
    for (size_t i = 0; i < r->alphabet->values.count; i++) {
        const mux_alphabet_value *value = &r->alphabet->values.items[i];
        if (value->atom.kind != MUX_ATOM_OPAQUE ||
            mux_bdd_restrict(r->session, d->letters, mux_bdd_literal(value->variable, true)) ==
                d->letters)
            continue;
        mux_value_test test = logic->values.items[mux_node_of(logic, value->test).index];
        for (size_t k = 0; k < test.count; k++) {
            mux_example_node *leaf = leaf_read_by(r, d->node, test.terms[k]);
            r->example->failed |= leaf && !MUX_PUSH(r->out->guesses, leaf);
        }
    }
}

static mux_str find_common_uri(const realiser *r, const mux_sketch *sketch) {
    const mux_intern *uris = &r->alphabet->fields[MUX_PART_URI].words;
    for (size_t i = 0; i < sketch->count; i++) {
        for (size_t k = 1; k < uris->keys.count && sketch->items[i].node_class->type; k++) {
            bool exact;
            mux_bdd in = mux_letters_with(r->alphabet, MUX_PART_URI, uris->keys.items[k], &exact);
            if (mux_bdd_and_not(r->session, sketch->items[i].letters, in) == MUX_BDD_FALSE)
                return uris->keys.items[k];
        }
    }
    return (mux_str){0};
}

/* A parameter has its own name for a value, where that will do. */
static void choose_parameters(realiser *r, draft *top) {
    for (size_t i = 0; i < r->alphabet->subjects.count; i++) {
        const mux_subject *subject = &r->alphabet->subjects.items[i];
        if (subject->name.kinds != MUX_PARAMETER_SUBJECT)
            continue;
        mux_setting chosen = {
            subject->name.name,
            .value = choose_value(r, top, subject, &(mux_datatype){.sample = subject->name.name})};
        r->example->failed |= !MUX_PUSH(r->out->parameters, chosen);
    }
}

static void realise_all(realiser *r, const mux_sketch *sketch, mux_bdd unmarked, draft *drafts) {
    mux_example *example = r->example;
    for (size_t i = 0; i < sketch->count && !example->failed; i++) {
        mux_sketch_node from = sketch->items[i];
        mux_example_node *node =
            from.parent == MUX_NONE ? &example->document : drafts[from.parent].node;
        if (from.node_class->kind != MUX_DOCUMENT)
            node = mux_example_add(example, node, from.node_class->kind);
        node->type = from.node_class->type;
        drafts[i] = (draft){node, from.letters};
        if (!narrow(r, &drafts[i], unmarked))
            r->out->context = node;
        if (!example->failed)
            realise_node(r, &drafts[i]);
    }
    for (size_t i = sketch->count; i-- && !example->failed;)
        if (r->own && drafts[i].node->type && !(r->alphabet->view & MUX_TEXT))
            choose_text(r, &drafts[i]);
    if (!example->failed)
        choose_parameters(r, drafts);
    mux_example_complete(example);
    mux_example_separate_keys(example, r->alphabet);
    for (size_t i = 0; i < sketch->count && !example->failed; i++)
        note_guesses(r, &drafts[i]);
    mux_example_declare(example);
}

bool mux_realise(const mux_alphabet *alphabet, const mux_sketch *sketch, mux_formula context_mark,
                 mux_realisation *realisation, mux_error *error) {
    *realisation =
        (mux_realisation){.example = {.document.kind = MUX_DOCUMENT, .pool = alphabet->pool}};
    realiser r = {alphabet, alphabet->session, realisation, &realisation->example,
                  .own = mux_find_subject(alphabet, MUX_OWN_VALUE)};
    r.common_uri = find_common_uri(&r, sketch);
    r.bits = calloc(MUX_BDD_MOST_VARIABLES, sizeof *r.bits);
    draft *drafts = calloc(sketch->count, sizeof *drafts);
    mux_bdd unmarked = MUX_BDD_TRUE;
    for (size_t i = 0; i < alphabet->values.count; i++)
        if (alphabet->values.items[i].test == context_mark)
            unmarked = mux_letters_passing(alphabet, context_mark, true);
    bool ok = r.bits && drafts;
    if (ok)
        realise_all(&r, sketch, unmarked, drafts);
    ok = ok && !r.example->failed && !r.example->arena.failed && !r.text.failed && !r.inner.failed;
    free(r.bits);
    free(drafts);
    mux_buffer_free(&r.text);
    mux_buffer_free(&r.inner);
    return ok ? mux_bdd_check(r.session, error) : mux_fail_memory(error);
}

void mux_realisation_free(mux_realisation *realisation) {
    mux_example_free(&realisation->example);
    free(realisation->guesses.items);
    free(realisation->parameters.items);
}

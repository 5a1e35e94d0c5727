#include "ir/solver/alphabet/alphabet.h"

#include <math.h>

#include "runtime/support/error.h"

enum {
    KIND_BITS = 3, /* the number of the kind's bit in a view, so 0 for an element */
    NAMED_KINDS = MUX_ELEMENT | MUX_ATTRIBUTE | MUX_INSTRUCTION
};

static mux_str or_empty(mux_str text) {
    return text.data ? text : mux_str_of("");
}

void mux_name_parts(mux_name_test test, mux_str parts[MUX_PART_COUNT]) {
    mux_str name = or_empty(test.name);
    parts[MUX_PART_PREFIX] = parts[MUX_PART_URI] = parts[MUX_PART_LOCAL] = (mux_str){0};
    if (test.match == MUX_NAME_BOUND || test.match == MUX_NAME_URI)
        parts[MUX_PART_URI] = or_empty(test.uri);
    if (test.match == MUX_NAME_BOUND)
        parts[MUX_PART_LOCAL] = name;
    if (test.match == MUX_NAME_PREFIX)
        parts[MUX_PART_PREFIX] = name;
    if (test.match == MUX_NAME_WRITTEN) {
        const char *colon = memchr(name.data, ':', name.size);
        size_t prefix = colon ? (size_t)(colon - name.data) : 0, skipped = prefix + (prefix > 0);
        parts[MUX_PART_PREFIX] = (mux_str){name.data, prefix};
        parts[MUX_PART_LOCAL] = (mux_str){name.data + skipped, name.size - skipped};
    }
}

static void add_word(mux_alphabet *alphabet, mux_name_part part, mux_str word) {
    if (word.data)
        alphabet->failed |=
            mux_intern_add(&alphabet->fields[part].words, word.data, word.size) == MUX_NONE;
}

static void add_name(mux_alphabet *alphabet, mux_name_test test) {
    mux_str parts[MUX_PART_COUNT];
    mux_name_parts(test, parts);
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++)
        add_word(alphabet, part, parts[part]);
    alphabet->tests_uris |= parts[MUX_PART_URI].data != NULL;
    if (mux_str_is(parts[MUX_PART_PREFIX], "xml") ||
        mux_str_is(parts[MUX_PART_URI], MUX_XML_NAMESPACE)) {
        add_word(alphabet, MUX_PART_PREFIX, mux_str_of("xml"));
        add_word(alphabet, MUX_PART_URI, mux_str_of(MUX_XML_NAMESPACE));
    }
}

void mux_alphabet_init(mux_alphabet *alphabet, const mux_logic *logic, mux_regulars *pool,
                       mux_view view) {
    *alphabet =
        (mux_alphabet){.logic = logic, .pool = pool, .view = view, .first_kind_bit = MUX_NONE};
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++)
        add_word(alphabet, part, mux_str_of(""));
}

void mux_alphabet_free(mux_alphabet *alphabet) {
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++)
        mux_intern_free(&alphabet->fields[part].words);
    for (size_t i = 0; i < alphabet->subjects.count; i++) {
        mux_subject *subject = &alphabet->subjects.items[i];
        free(subject->predicates.items);
        mux_map_free(subject->outcomes);
        free(subject->outcomes);
    }
    free(alphabet->subjects.items);
    free(alphabet->values.items);
    mux_intern_free(&alphabet->value_keys);
    *alphabet = (mux_alphabet){0};
}

void mux_attribute_parts(mux_name_test test, mux_str parts[MUX_PART_COUNT]) {
    mux_name_parts(test, parts);
    mux_str *prefix = &parts[MUX_PART_PREFIX], *uri = &parts[MUX_PART_URI];
    if ((prefix->data && !prefix->size) || (uri->data && !uri->size))
        *prefix = *uri = mux_str_of("");
    if (mux_str_is(*prefix, "xml") || mux_str_is(*uri, MUX_XML_NAMESPACE)) {
        *prefix = mux_str_of("xml");
        *uri = mux_str_of(MUX_XML_NAMESPACE);
    }
}

mux_overlap mux_attribute_overlap(mux_name_test name, mux_name_test test) {
    mux_str has[MUX_PART_COUNT], needs[MUX_PART_COUNT];
    mux_attribute_parts(name, has);
    mux_attribute_parts(test, needs);
    mux_overlap overlap = MUX_OVERLAP_ALWAYS;
    for (mux_name_part part = 0; part < MUX_PART_COUNT; part++) {
        if (!needs[part].data)
            continue;
        if (has[part].data ? !mux_str_equal(has[part], needs[part]) : !needs[part].size)
            return MUX_OVERLAP_NEVER;
        if (!has[part].data)
            overlap = MUX_OVERLAP_MAYBE;
    }
    return overlap;
}

const mux_subject *mux_find_subject(const mux_alphabet *alphabet, mux_name_test name) {
    for (size_t i = 0; i < alphabet->subjects.count; i++) {
        const mux_subject *subject = &alphabet->subjects.items[i];
        if (subject->name.kinds == name.kinds &&
            (name.kinds == MUX_ATTRIBUTE
                 ? mux_attribute_overlap(subject->name, name) == MUX_OVERLAP_ALWAYS
                 : mux_str_equal(subject->name.name, name.name)))
            return subject;
    }
    return NULL;
}

static uint32_t add_subject(mux_alphabet *alphabet, mux_name_test name) {
    const mux_subject *known = mux_find_subject(alphabet, name);
    if (known)
        return (uint32_t)(known - alphabet->subjects.items);
    mux_subject added = {name, .present = MUX_NONE, .outcomes = calloc(1, sizeof *added.outcomes)};
    if (added.outcomes && MUX_PUSH(alphabet->subjects, added))
        return (uint32_t)alphabet->subjects.count - 1;
    free(added.outcomes);
    alphabet->failed = true;
    return MUX_NONE;
}

static uint32_t add_predicate(mux_alphabet *alphabet, mux_subject *subject,
                              mux_predicate predicate) {
    for (uint32_t i = 0; i < subject->predicates.count; i++) {
        mux_predicate known = subject->predicates.items[i];
        if (known.relation == predicate.relation && known.number == predicate.number &&
            known.language == predicate.language && mux_str_equal(known.text, predicate.text))
            return i;
    }
    alphabet->failed |= !MUX_PUSH(subject->predicates, predicate);
    return (uint32_t)subject->predicates.count - 1;
}

static void add_value(mux_alphabet *alphabet, mux_formula test, mux_value_atom atom) {
    mux_alphabet_value value = {test, atom, MUX_NONE, MUX_NONE, MUX_NONE};
    if (atom.kind == MUX_ATOM_LOCAL_NAME)
        add_word(alphabet, MUX_PART_LOCAL, atom.predicate.text);
    if (atom.kind == MUX_ATOM_PRESENT || atom.kind == MUX_ATOM_PREDICATE)
        value.subject = add_subject(alphabet, atom.subject);
    if (atom.kind == MUX_ATOM_PREDICATE && value.subject != MUX_NONE) {
        mux_subject *subject = &alphabet->subjects.items[value.subject];
        if (atom.predicate.relation == MUX_AT_LEAST)
            add_predicate(alphabet, subject, (mux_predicate){MUX_AT_LEAST, .number = -INFINITY});
        value.predicate = add_predicate(alphabet, subject, atom.predicate);
    }
    alphabet->failed |= !MUX_PUSH(alphabet->values, value) ||
                        mux_intern_add(&alphabet->value_keys, &test, sizeof test) == MUX_NONE;
}

static mux_alphabet_value *find_value(const mux_alphabet *alphabet, mux_formula test) {
    uint32_t index = mux_intern_find(&alphabet->value_keys, &test, sizeof test);
    return index == MUX_NONE || alphabet->failed ? NULL : &alphabet->values.items[index];
}

void mux_alphabet_add(mux_alphabet *alphabet, mux_formula test) {
    mux_formula_node node = mux_node_of(alphabet->logic, test);
    if (node.op == MUX_OP_NAME)
        add_name(alphabet, alphabet->logic->names.items[node.index]);
    else if (node.op == MUX_OP_VALUE && !find_value(alphabet, test))
        add_value(alphabet, test, mux_value_atom_of(alphabet->logic->values.items[node.index]));
}

static uint32_t take(uint32_t *next, size_t count) {
    *next += (uint32_t)count;
    return *next - (uint32_t)count;
}

void mux_alphabet_place(mux_alphabet *alphabet, mux_formula test, uint32_t *next) {
    if (alphabet->first_kind_bit == MUX_NONE) {
        alphabet->first_kind_bit = take(next, KIND_BITS);
        for (mux_name_field *field = alphabet->fields; field < alphabet->fields + MUX_PART_COUNT;
             field++) {
            while (field->words.keys.count >> field->width)
                field->width++;
            field->first = take(next, field->width);
        }
    }
    mux_alphabet_value *value = find_value(alphabet, test);
    if (value && value->subject != MUX_NONE) {
        mux_subject *subject = &alphabet->subjects.items[value->subject];
        if (subject->present == MUX_NONE)
            subject->present = take(next, 1 + subject->predicates.count);
    } else if (value && value->atom.kind != MUX_ATOM_LOCAL_NAME && value->variable == MUX_NONE) {
        value->variable = take(next, 1);
    }
}

static mux_bdd kind_codes(const mux_alphabet *alphabet, uint32_t kinds) {
    mux_bdd_session *s = alphabet->session;
    mux_bdd codes = MUX_BDD_FALSE;
    for (uint32_t code = 0; kinds >> code; code++)
        if (kinds >> code & 1)
            codes =
                mux_bdd_or(s, codes, mux_bdd_number(s, alphabet->first_kind_bit, KIND_BITS, code));
    return codes;
}

mux_bdd mux_letters_of_kind(const mux_alphabet *alphabet, uint32_t kinds) {
    kinds &= alphabet->view;
    return kinds == alphabet->view ? MUX_BDD_TRUE : kind_codes(alphabet, kinds);
}

/* The field spells `least` or more. */
static mux_bdd codes_from(mux_bdd_session *session, const mux_name_field *field, uint32_t least) {
    mux_bdd codes = MUX_BDD_TRUE;
    for (uint32_t bit = field->width; bit--; least >>= 1) {
        mux_bdd set = mux_bdd_literal(field->first + bit, true);
        codes = least & 1 ? mux_bdd_and(session, set, codes) : mux_bdd_or(session, set, codes);
    }
    return codes;
}

mux_bdd mux_letters_with(const mux_alphabet *alphabet, mux_name_part part, mux_str word,
                         bool *exact) {
    const mux_name_field *field = &alphabet->fields[part];
    uint32_t code = mux_intern_find(&field->words, word.data, word.size);
    if (code != MUX_NONE)
        return mux_bdd_number(alphabet->session, field->first, field->width, code);
    *exact = false;
    return codes_from(alphabet->session, field, (uint32_t)field->words.keys.count);
}

mux_bdd mux_letters_named(const mux_alphabet *alphabet, mux_name_test test, bool *exact) {
    mux_str parts[MUX_PART_COUNT];
    mux_name_parts(test, parts);
    mux_bdd letters = MUX_BDD_TRUE;
    for (mux_name_part part = MUX_PART_COUNT; part--;)
        if (parts[part].data)
            letters = mux_bdd_and(alphabet->session,
                                  mux_letters_with(alphabet, part, parts[part], exact), letters);
    return mux_bdd_and(alphabet->session, mux_letters_of_kind(alphabet, test.kinds), letters);
}

/* False for a word that no test mentions. */
static mux_bdd known_word(const mux_alphabet *alphabet, mux_name_part part, const char *word) {
    bool exact = true;
    mux_bdd letters = mux_letters_with(alphabet, part, mux_str_of(word), &exact);
    return exact ? letters : MUX_BDD_FALSE;
}

/* The rules of Namespaces in XML. */
static mux_bdd real_names(const mux_alphabet *alphabet) {
    mux_bdd_session *s = alphabet->session;
    mux_bdd no_prefix = known_word(alphabet, MUX_PART_PREFIX, "");
    mux_bdd no_uri = known_word(alphabet, MUX_PART_URI, "");
    mux_bdd declaration = mux_bdd_and(s, no_prefix, known_word(alphabet, MUX_PART_LOCAL, "xmlns"));
    mux_bdd attribute = mux_letters_of_kind(alphabet, MUX_ATTRIBUTE);
    mux_bdd rules[] = {
        mux_bdd_implies(s, no_uri, no_prefix),
        mux_bdd_or(s, mux_letters_of_kind(alphabet, MUX_ELEMENT | MUX_ATTRIBUTE), no_uri),
        mux_bdd_implies(s, mux_bdd_and(s, attribute, no_prefix), no_uri),
        mux_bdd_not(s, mux_bdd_and(s, attribute, declaration)),
        mux_bdd_not(s, known_word(alphabet, MUX_PART_PREFIX, "xmlns")),
        mux_bdd_iff(s, known_word(alphabet, MUX_PART_PREFIX, "xml"),
                    known_word(alphabet, MUX_PART_URI, MUX_XML_NAMESPACE)),
        mux_bdd_iff(s, mux_letters_of_kind(alphabet, ~(uint32_t)NAMED_KINDS),
                    known_word(alphabet, MUX_PART_LOCAL, ""))};
    mux_bdd real = kind_codes(alphabet, alphabet->view);
    for (size_t i = 0; i < MUX_COUNT_OF(rules); i++)
        real = mux_bdd_and(s, real, rules[i]);
    return real;
}

static bool declares_namespace(mux_name_test attribute) {
    mux_str parts[MUX_PART_COUNT];
    mux_attribute_parts(attribute, parts);
    bool unprefixed = parts[MUX_PART_PREFIX].data && !parts[MUX_PART_PREFIX].size;
    return mux_str_is(parts[unprefixed ? MUX_PART_LOCAL : MUX_PART_PREFIX], "xmlns");
}

static void build_subject(mux_alphabet *alphabet, mux_subject *subject) {
    mux_bdd_session *s = alphabet->session;
    mux_predicates predicates = mux_predicates_of(alphabet, subject);
    mux_bdd there = mux_bdd_literal(subject->present, true), missing = MUX_BDD_FALSE, rule;
    if (subject->name.kinds == MUX_PARAMETER_SUBJECT) {
        rule = MUX_BDD_TRUE;
    } else if (subject->name.kinds) {
        missing = mux_bdd_number(s, predicates.first, (uint32_t)predicates.count, 0);
        rule = mux_bdd_implies(s, there, mux_letters_of_kind(alphabet, MUX_ELEMENT));
    } else {
        mux_bdd text = mux_letters_of_kind(alphabet, MUX_TEXT);
        rule = text == MUX_BDD_FALSE
                   ? MUX_BDD_TRUE
                   : mux_bdd_implies(
                         s, text,
                         mux_possible_outcomes(s, predicates,
                                               mux_regular_not(alphabet->pool, MUX_EMPTY_STRING)));
    }
    mux_bdd outcomes = subject->name.kinds == MUX_ATTRIBUTE && declares_namespace(subject->name)
                           ? MUX_BDD_FALSE
                           : mux_possible_outcomes(s, predicates, MUX_ANY_STRING);
    subject->possible = mux_bdd_if(s, there, outcomes, missing);
    alphabet->real = mux_bdd_and(s, alphabet->real, mux_bdd_and(s, rule, subject->possible));
    alphabet->variables = mux_bdd_and(
        s, alphabet->variables, mux_bdd_range(s, subject->present, (uint32_t)predicates.count + 1));
}

bool mux_alphabet_build(mux_alphabet *alphabet, mux_bdd_session *session, mux_error *error) {
    if (alphabet->failed)
        return mux_fail_memory(error);
    const mux_name_field *last = &alphabet->fields[MUX_PART_COUNT - 1];
    alphabet->session = session;
    alphabet->real = real_names(alphabet);
    alphabet->variables = mux_bdd_range(session, alphabet->first_kind_bit,
                                        last->first + last->width - alphabet->first_kind_bit);
    for (size_t i = alphabet->subjects.count; i--;)
        build_subject(alphabet, &alphabet->subjects.items[i]);
    for (size_t i = alphabet->values.count; i--;) {
        uint32_t variable = alphabet->values.items[i].variable;
        if (variable != MUX_NONE)
            alphabet->variables =
                mux_bdd_and(session, alphabet->variables, mux_bdd_literal(variable, true));
    }
    return mux_bdd_check(session, error);
}

mux_bdd mux_letters_passing(const mux_alphabet *alphabet, mux_formula test, bool negated) {
    mux_bdd_session *session = alphabet->session;
    const mux_alphabet_value *value = find_value(alphabet, test);
    mux_bdd letters;
    bool exact;
    if (value && value->subject != MUX_NONE) {
        /* Leaving out the impossible keeps combinations of k equalities at k cases, not 2^k. */
        const mux_subject *subject = &alphabet->subjects.items[value->subject];
        uint32_t offset = value->predicate == MUX_NONE ? 0 : value->predicate + 1;
        return mux_bdd_and(session, mux_bdd_literal(subject->present + offset, !negated),
                           subject->possible);
    }
    if (!value)
        letters = mux_letters_named(
            alphabet, alphabet->logic->names.items[mux_node_of(alphabet->logic, test).index],
            &exact);
    else if (value->atom.kind == MUX_ATOM_LOCAL_NAME)
        letters = mux_letters_with(alphabet, MUX_PART_LOCAL, value->atom.predicate.text, &exact);
    else
        letters = mux_bdd_literal(value->variable, true);
    return negated ? mux_bdd_not(session, letters) : letters;
}

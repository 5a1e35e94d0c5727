/* A schema as its readers build it: element types whose content models are regular expressions
 * over types. All zeros is an empty grammar. Without memory, or past a limit, a constructor records
 * why in `error` and returns MUX_VOID: mux_grammar_compile() reports it. */
#pragma once

#include "ir/regular/tables.h"
#include "ir/schema/schema.h"
#include "runtime/support/error.h"

enum {
    MUX_MAX_TYPES = 100000,
    MUX_MAX_MODEL_DEPTH = 256,
    MUX_MAX_ALL_MEMBERS = 12, /* of one that must be spelt out: each doubles the states */
    MUX_MAX_SCHEMA_STATES = 100000
};

/* A regular expression. Equal ones have the same number. */
typedef uint32_t mux_particle;
enum {
    MUX_VOID = 0, /* matches nothing */
    MUX_EMPTY = 1 /* matches the empty sequence */
};

typedef enum mux_particle_kind {
    MUX_PARTICLE_TYPES,    /* one element, of any type in `items` */
    MUX_PARTICLE_SEQUENCE, /* in these three, `items` are particles */
    MUX_PARTICLE_CHOICE,
    MUX_PARTICLE_ALL,   /* each once, in any order */
    MUX_PARTICLE_REPEAT /* `items` are a particle, the least count and the most */
} mux_particle_kind;

typedef struct mux_particle_node {
    mux_particle_kind kind;
    uint32_t depth;
    const uint32_t *items;
    size_t count;
} mux_particle_node;

typedef struct mux_pair {
    uint32_t key, value;
} mux_pair;

typedef MUX_ARRAY(mux_pair) mux_pairs;

/* By key, and then by value. */
void mux_pairs_sort(mux_pairs *pairs);

typedef struct mux_grammar {
    MUX_ARRAY(mux_element_type) types; /* here `content` is a particle */
    mux_numbers roots;                 /* types */
    mux_arena arena;                   /* all that the types point to; the schema takes it over */
    bool has_odd_casts;                /* the reader should make such types: see mux_element_type */
    mux_error error;
    mux_intern particles;
} mux_grammar;

void mux_grammar_free(mux_grammar *grammar);

/* False if anything has failed, an allocation in the arena included; `error` then says what. */
bool mux_grammar_ok(mux_grammar *grammar);

/* Appends to a list, and records a failure. */
void mux_grammar_push(mux_grammar *grammar, mux_numbers *list, uint32_t number);

/* The new type's number, or MUX_NONE. It may be filled in later. */
uint32_t mux_grammar_add(mux_grammar *grammar, mux_element_type type);

/* A copy in the arena, with its arrays of parts and facets; and a restriction to one value. */
const mux_simple_type *mux_grammar_simple_type(mux_grammar *grammar, mux_simple_type type);
const mux_simple_type *mux_grammar_fixed_type(mux_grammar *grammar, const mux_simple_type *base,
                                              mux_str value);

mux_particle mux_particle_type(mux_grammar *grammar, uint32_t type);
mux_particle mux_particle_repeat(mux_grammar *grammar, mux_particle body, uint32_t least,
                                 uint32_t most);

/* A sequence, a choice or an all group. Frees `members`. */
mux_particle mux_particle_group(mux_grammar *grammar, mux_particle_kind kind, mux_numbers *members);

mux_particle_node mux_particle_of(const mux_grammar *grammar, mux_particle particle);

/* If the particle is x?, replaces it with x and returns true. */
bool mux_particle_strip_optional(const mux_grammar *grammar, mux_particle *particle);

/* The minimal automaton of the types that the roots reach, or NULL. */
mux_schema *mux_grammar_compile(mux_grammar *grammar, mux_error *error);

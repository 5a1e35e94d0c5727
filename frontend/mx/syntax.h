/* The syntax tree of a μXPath file. Whatever repeats without brackets is a list, so the tree is
 * only a few times as deep as its brackets, and a pass over it may recurse. */
#pragma once

#include "frontend/mx/atom.h"

typedef enum mux_phrase_kind {
    /* Formulas. */
    MUX_PHRASE_ATOM,     /* `atom` */
    MUX_PHRASE_VARIABLE, /* `variable` */
    MUX_PHRASE_XPATH,    /* `xpath` */
    MUX_PHRASE_COUNT,    /* `count`; the part is what it counts */
    MUX_PHRASE_NTH,      /* `count`; the parts are what it counts and its target */
    MUX_PHRASE_AND,
    MUX_PHRASE_OR,
    MUX_PHRASE_APPLY, /* operators, each applied to all that follows it, and then a formula */

    /* Operators. All but the first have one part. */
    MUX_PHRASE_NOT,
    MUX_PHRASE_SOME, /* <path> */
    MUX_PHRASE_ALL,  /* [path] */
    MUX_PHRASE_IF,   /* formula -> */
    MUX_PHRASE_IFF,  /* formula <-> */

    /* Paths. */
    MUX_PHRASE_MOVE, /* `move`; descendant and ancestor are repeats of one */
    MUX_PHRASE_TEST, /* formula?; self is true? */
    MUX_PHRASE_SEQUENCE,
    MUX_PHRASE_UNION,
    MUX_PHRASE_CONVERSE,
    MUX_PHRASE_STAR,
    MUX_PHRASE_PLUS
} mux_phrase_kind;

typedef struct mux_phrase {
    mux_phrase_kind kind;
    mux_span span;
    struct mux_phrase **parts;
    size_t part_count;
    union {
        mux_atom atom;
        struct {
            mux_str name;
            size_t equation;
        } variable;
        const mux_lex_token *xpath;
        struct {
            mux_axis axis;
            mux_counts counts;
        } count;
        mux_move move;
    };

    /* What the checks find out. */
    bool uses_block; /* it holds a variable of the block that it is in */
    bool negated;    /* it is under an odd number of negations */
    bool one_way;    /* every round of this star or plus moves the same way */
} mux_phrase;

typedef struct mux_equation {
    mux_str name;
    mux_span span; /* of its head */
    mux_phrase *body;
    size_t block;
} mux_equation;

typedef struct mux_equation_block {
    mux_fixpoint fixpoint;
    size_t first, count; /* its equations */
} mux_equation_block;

typedef struct mux_mx_file {
    mux_lexer lexer; /* owns the nodes */
    mux_outline outline;
    mux_phrase *query; /* the selected variable, or a bare formula */
    MUX_ARRAY(mux_equation) equations;
    MUX_ARRAY(mux_equation_block) blocks;
} mux_mx_file;

/* Parses and checks. The file borrows `text`; free it even after a failure. */
bool mux_mx_read(mux_mx_file *file, mux_str text, const mux_parse_options *options,
                 mux_error *error);
void mux_mx_free(mux_mx_file *file);

/* The checks of mux_mx_read, in order. */
bool mux_mx_check_variables(mux_mx_file *file);
bool mux_mx_check_fixpoints(mux_mx_file *file);

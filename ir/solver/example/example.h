/* An example document, while it is being made. It owns its nodes and their strings. All zeros is an
 * empty one. Without memory, functions set `failed` and go on with a spare node. */
#pragma once

#include "ir/schema/schema.h"
#include "ir/solver/alphabet/alphabet.h"

typedef struct mux_example_node mux_example_node;

typedef struct mux_example_list {
    mux_example_node *first, *last;
} mux_example_list;

struct mux_example_node {
    mux_kind kind;
    mux_str name[MUX_PART_COUNT]; /* a NULL URI is whichever the prefix has there */
    mux_str value; /* of a leaf; with a NULL `data`, it is left out. Of an element, scratch */
    mux_example_node *parent, *next;
    mux_example_list attributes, children;
    struct mux_declaration *declarations; /* of namespaces */
    const mux_element_type *type;
    const mux_datatype *datatype; /* of an attribute that a schema declares */
};

typedef struct mux_declaration {
    mux_str prefix, uri;
    struct mux_declaration *next;
} mux_declaration;

typedef struct mux_example {
    mux_example_node document, spare;
    MUX_ARRAY(mux_example_node *) nodes; /* each after its parent */
    mux_regulars *pool;                  /* borrowed; needed only under a schema */
    uint32_t id_count;
    mux_arena arena;
    bool failed;
} mux_example;

void mux_example_free(mux_example *example);

/* The last attribute or child of `parent`. */
mux_example_node *mux_example_add(mux_example *example, mux_example_node *parent, mux_kind kind);

/* Text before the children of `parent`, or after them. */
mux_example_node *mux_example_add_text(mux_example *example, mux_example_node *parent, mux_str text,
                                       bool first);

mux_example_node *mux_example_add_attribute(mux_example *example, mux_example_node *element,
                                            mux_name_test name, mux_str value);

/* NULL if the element has no such attribute. */
mux_example_node *mux_example_attribute(const mux_example_node *element, mux_name_test name);

MUX_PRINTF(2) mux_str mux_example_printf(mux_example *example, const char *format, ...);

/* `name` is xmlns or xmlns:prefix. */
mux_str mux_declared_prefix(mux_str name);

/* NULL unless the element itself declares the prefix. */
const mux_declaration *mux_example_declaration(const mux_example_node *element, mux_str prefix);

/* Declares every prefix and URI that the nodes use. */
void mux_example_declare(mux_example *example);
void mux_example_bind(mux_example *example, mux_example_node *element, mux_str prefix, mux_str uri);

/* Appends the document as XML, on one line unless a comment has several. */
void mux_example_write(const mux_example *example, mux_buffer *out);

/* Holds at that node alone, in a view of all kinds. */
mux_formula mux_example_locate(mux_logic *logic, const mux_example_node *node);

/* Adds what the types of its elements ask for beyond structure: required attributes and namespace
 * declarations, typed text, and an ID for each reference. */
void mux_example_complete(mux_example *example);

/* Replaces equal keys and IDs with other values that pass the same tests of the alphabet. */
void mux_example_separate_keys(mux_example *example, const mux_alphabet *alphabet);

/* Whether a key of the schema needs this attribute of the element. */
bool mux_example_needs_key(const mux_example_node *element, mux_name_test attribute);

/* An attribute or xmlns that some element lacks, though it has a default and a test of the logic
 * may read it; or NULL. */
const mux_attribute_use *mux_example_omitted_default(const mux_example *example,
                                                     const mux_logic *logic);

/* A value of the type. Each ID is new, and a reference is to the first of them. */
mux_str mux_example_sample(mux_example *example, const mux_datatype *type);

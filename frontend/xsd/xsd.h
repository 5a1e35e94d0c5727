/* The reader of XML Schema 1.0, part by part:
 *
 *   documents.c   loads the files, and finds global components by name
 *   simple.c      simple types, with a sample of each (patterns: pattern.c)
 *   attributes.c  attribute uses and wildcards
 *   complex.c     complex types and their content models
 *   keys.c        identity constraints
 *   elements.c    element declarations and wildcards, as the grammar's types
 *
 * Components are read when a root first reaches them. A failure goes into the grammar's `error`,
 * and the function returns something harmless. */
#pragma once

#include "frontend/schema/readers.h"
#include "frontend/xsd/pattern.h"

#define XSD_URI "http://www.w3.org/2001/XMLSchema"

typedef struct xsd_name {
    mux_str uri, local;
} xsd_name;

/* One file, which is its xmlDoc's `_private`. */
typedef struct xsd_document {
    xmlDoc *tree;
    mux_str target;
    bool chameleon; /* it has no target of its own, and takes that of the file that includes it */
} xsd_document;

typedef enum xsd_space {
    XSD_ELEMENT,
    XSD_TYPE,
    XSD_GROUP,
    XSD_ATTRIBUTE,
    XSD_ATTRIBUTE_GROUP
} xsd_space;

typedef struct xsd_global {
    xsd_space space;
    xsd_name name;
    xmlNode *node;
    uint32_t first_member, next_member; /* of substitution groups: a global's number plus 1 */
} xsd_global;

/* A wildcard: the namespaces listed or, if negated, all others. No namespace is "". */
typedef struct xsd_wildcard {
    bool negated;
    const mux_str *uris;
    size_t count;
    enum {
        XSD_STRICT,
        XSD_LAX,
        XSD_SKIP
    } process;
} xsd_wildcard;

typedef struct xsd_attributes {
    const mux_attribute_use *uses;
    size_t count;
    const xsd_wildcard *wildcard; /* or NULL */
} xsd_attributes;

/* Ways to stand in for a type or an element, which `block` can forbid. */
enum {
    XSD_EXTENSION = 1,
    XSD_RESTRICTION = 2,
    XSD_SUBSTITUTION = 4
};

/* A simple or complex type, as far as elements of that type care. */
typedef struct xsd_type {
    xsd_name name; /* empty if anonymous */
    xmlNode *node; /* NULL if built in */
    struct xsd_type *base;
    unsigned method, blocked;
    bool is_simple, is_abstract, is_list;
    bool has_derived;                      /* some named complex type is derived from it */
    bool is_textual;                       /* two values are equal only if their texts are */
    const struct xsd_type *const *members; /* of a union, with those of the unions among them */
    size_t member_count;

    mux_text_rule text;
    mux_datatype value;

    /* For complex types, mux_xsd_complete() fills these in. */
    bool is_complete;
    mux_particle content;
    xsd_attributes attributes;
} xsd_type;

/* A type of the grammar whose content is yet to be read. */
typedef struct xsd_pending {
    uint32_t number;
    xsd_type *type;
    xmlNode *declaration; /* NULL for an element that a wildcard lets in */
    bool cast, nil;       /* it has xsi:type; it has xsi:nil="true" */
    bool is_odd_cast;
} xsd_pending;

typedef struct xsd_reader {
    mux_grammar *grammar;
    mux_arena scratch;
    mux_buffer key;
    unsigned depth;

    MUX_ARRAY(xsd_document *) documents;
    mux_intern document_keys;
    MUX_ARRAY(xsd_global) globals;
    mux_intern global_keys;           /* numbered as the globals are */
    MUX_ARRAY(xmlNode *) constraints; /* each key and unique */

    xsd_type any_type, skipped; /* the second is what processContents="skip" lets in */
    xsd_type *builtins;
    MUX_ARRAY(xsd_type *) complex_types; /* the named ones */
    MUX_ARRAY(xmlNode *) simple_types;

    mux_intern type_keys; /* numbered as the grammar's types are */
    MUX_ARRAY(xsd_pending) pending;
    mux_map wildcards;              /* their particles */
    mux_datatype simple_type_names; /* for xsi:type */
} xsd_reader;

/* documents.c */

void mux_xsd_load(xsd_reader *r, const char *path);
void mux_xsd_free(xsd_reader *r);
bool mux_xsd_ok(xsd_reader *r);
MUX_PRINTF(4)
void mux_xsd_fail(xsd_reader *r, const xmlNode *at, mux_code code, const char *format, ...);

/* Brackets each step of a recursion through references; false if it is circular or too deep. */
bool mux_xsd_enter(xsd_reader *r, const xmlNode *at);
void mux_xsd_leave(xsd_reader *r);

/* The first element, from `node` on, that is no annotation. */
xmlNode *mux_xsd_skip(xmlNode *node);
#define XSD_EACH_CHILD(child, parent)                                   \
    for (xmlNode * (child) = mux_xsd_skip((parent)->children); (child); \
         (child) = mux_xsd_skip((child)->next))

bool mux_xsd_is(const xmlNode *node, const char *name);
xmlNode *mux_xsd_child(const xmlNode *node, const char *name);

/* An attribute's value, as it stands or trimmed; `data` is NULL if it is absent. */
mux_str mux_xsd_raw(const xmlNode *node, const char *attribute);
mux_str mux_xsd_get(const xmlNode *node, const char *attribute);
bool mux_xsd_flag(const xmlNode *node, const char *attribute);

/* Takes the first word off a list; empty at its end. */
mux_str mux_xsd_word(mux_str *list);

/* A count, or MUX_UNBOUNDED. One that is too large for 32 bits stays past every limit. */
uint32_t mux_xsd_count(xsd_reader *r, const xmlNode *node, const char *attribute, uint32_t absent);

/* What `block`, or the file's blockDefault, forbids. */
unsigned mux_xsd_blocked(const xmlNode *node);

/* The name that an element or attribute declaration gives, in the grammar's arena. */
mux_name_test mux_xsd_declared_name(xsd_reader *r, const xmlNode *declaration);

xsd_name mux_xsd_resolve(xsd_reader *r, xmlNode *at, mux_str qualified_name);

/* NULL, with an error, if there is none. */
xsd_global *mux_xsd_find(xsd_reader *r, const xmlNode *at, xsd_space space, xsd_name name);
xsd_global *mux_xsd_follow(xsd_reader *r, xmlNode *node, const char *attribute, xsd_space space);

/* simple.c */

/* NULL if XML Schema has no simple type of that name. */
xsd_type *mux_xsd_builtin(xsd_reader *r, mux_str name);

/* Counts through the built-in and the named simple types; NULL after the last. */
xsd_type *mux_xsd_simple_type(xsd_reader *r, size_t index);

void mux_xsd_read_simple(xsd_reader *r, xmlNode *node, xsd_type *type);
void mux_xsd_take_values(xsd_type *type, const xsd_type *from);
void mux_xsd_apply_facets(xsd_reader *r, const xmlNode *restriction, xsd_type *type);

/* The type's values under a declaration's `fixed` or `default`. */
mux_datatype mux_xsd_constrain(xsd_reader *r, const xsd_type *type, const xmlNode *declaration);

/* The local names of all simple types, and anyType. */
mux_datatype mux_xsd_simple_type_names(xsd_reader *r);

/* attributes.c */

const xsd_wildcard *mux_xsd_read_wildcard(xsd_reader *r, const xmlNode *node);
bool mux_xsd_wildcard_allows(const xsd_wildcard *wildcard, mux_str uri);

/* The wildcard's names, less `except`, as classes in the grammar's arena. */
const mux_name_class *mux_xsd_name_classes(xsd_reader *r, const xsd_wildcard *wildcard,
                                           uint32_t kind, const mux_name_test *except,
                                           size_t except_count, size_t *count);

/* Those that the children of `holder` declare, with what the type takes from its base. */
xsd_attributes mux_xsd_read_attributes(xsd_reader *r, xmlNode *holder, const xsd_type *type);

/* Gives an element type its attributes, with those of the xsi namespace. */
void mux_xsd_set_attributes(xsd_reader *r, const xsd_pending *element, mux_element_type *out);

/* complex.c */

/* Neither is ever NULL. They read a type's derivation and its text, and not yet its content. */
xsd_type *mux_xsd_type_named(xsd_reader *r, xmlNode *at, mux_str qualified_name);
xsd_type *mux_xsd_type_at(xsd_reader *r, xmlNode *definition);
void mux_xsd_complete(xsd_reader *r, xsd_type *type);

/* keys.c */

bool mux_xsd_has_keys(const xmlNode *declaration);
void mux_xsd_read_keys(xsd_reader *r, const xmlNode *declaration, mux_element_type *out);

/* elements.c */

/* One element that a declaration, a reference to one, or a wildcard allows. */
mux_particle mux_xsd_element(xsd_reader *r, xmlNode *node);
mux_particle mux_xsd_any(xsd_reader *r, const xsd_wildcard *wildcard);

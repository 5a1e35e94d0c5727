/* A Schematron schema, ISO's or 1.5's, made flat: includes are read, abstract patterns and rules
 * are filled in, and only the patterns of one phase are left. XPaths are still text.
 *
 * Strings end in a NUL. One that the schema does not give has NULL for its data. */
#pragma once

#include "runtime/abi/bindings.h"
#include "runtime/support/arena.h"
#include "runtime/support/array.h"
#include "runtime/support/error.h"

/* Some text of the schema, and where it stands. */
typedef struct sch_text {
    mux_str text;
    const char *file;
    long line;
} sch_text;

/* Each list is a range of one of the schema's arrays. */
typedef struct sch_range {
    size_t first, end;
} sch_range;

typedef enum sch_part_kind {
    SCH_WORDS,
    SCH_VALUE_OF /* an XPath; also what <name> becomes */
} sch_part_kind;

typedef struct sch_part {
    sch_part_kind kind;
    sch_text source;
} sch_part;

/* A diagnostic or a property, as one assertion refers to it. */
typedef struct sch_note {
    bool is_property;
    mux_str id, role, language;
    sch_range parts;
} sch_note;

typedef struct sch_assertion {
    bool is_report;
    sch_text test;
    mux_str id, flag, role;
    sch_range parts, notes;
} sch_assertion;

/* From the outermost. A variable hides those of its name in the scopes before its own. */
typedef enum sch_scope {
    SCH_IN_SCHEMA,
    SCH_IN_PHASE,
    SCH_IN_PATTERN,
    SCH_IN_RULE
} sch_scope;

typedef struct sch_let {
    mux_str name;
    sch_text value;
    sch_scope scope;
    size_t owner; /* the number of its pattern or rule */
} sch_let;

/* It fires at the nodes that match its context and no earlier one of its pattern. */
typedef struct sch_rule {
    sch_text context; /* an XSLT match pattern */
    mux_str id, flag, role;
    size_t pattern;
    sch_range assertions;
} sch_rule;

typedef struct sch_pattern {
    mux_str id, title, role;
    sch_range rules;
} sch_pattern;

typedef struct sch_key {
    mux_str name;
    sch_text match, use;
} sch_key;

typedef struct mux_schematron {
    bool is_xpath2; /* by its queryBinding */
    mux_str title, version, phase;
    MUX_ARRAY(mux_binding) bindings;
    MUX_ARRAY(sch_key) keys;
    MUX_ARRAY(sch_let) lets;
    MUX_ARRAY(sch_pattern) patterns;
    MUX_ARRAY(sch_rule) rules;
    MUX_ARRAY(sch_assertion) assertions;
    MUX_ARRAY(sch_note) notes;
    MUX_ARRAY(sch_part) parts;
    mux_arena arena;
} mux_schematron;

/* `phase` is a phase's id, "#ALL", or "#DEFAULT", which NULL means too. Free `schema` even after a
 * failure. An error starts with the file at fault and the line. */
bool mux_schematron_read(const char *path, const char *phase, mux_schematron *schema,
                         mux_error *error);
void mux_schematron_free(mux_schematron *schema);

/* "FILE:LINE: message". Returns false. */
MUX_PRINTF(4)
bool mux_sch_fail(mux_error *error, mux_code code, const sch_text *where, const char *format, ...);

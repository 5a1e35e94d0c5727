/* The query languages. Each reads UTF-8 text into a selection over the caller's logic; an error
 * carries the position and length of the text at fault. */
#pragma once

#include "ir/logic/selection.h"

typedef struct mux_parse_options {
    const mux_binding *bindings; /* of two with one prefix, the later holds */
    size_t binding_count;
    bool strict_namespaces;
    bool is_xpath2;      /* XPath 2.0's rules throughout */
    bool allows_values;  /* an XPath query may give other items than a set of nodes */
    bool must_be_linear; /* checked by codegen/setup.c, and not by the parsers */
    bool advises_flags;  /* a message may recommend a flag of the commands */
    /* Where relative XPaths start: MUX_FALSE for the document node, else wherever this holds. */
    mux_formula context;
    uint32_t most_states; /* of the automata for an MSO formula; 0 for the default */
    mux_error *warning;   /* if not NULL and its code is MUX_OK, it gets the first warning */
} mux_parse_options;

typedef bool mux_parser(mux_logic *logic, mux_str text, const mux_parse_options *options,
                        mux_selection *selection, mux_error *error);

mux_parser mux_parse_mx, mux_parse_xpath, mux_parse_wata, mux_parse_nsta, mux_parse_mso,
    mux_parse_rules;

/* Copies the bindings of `options` into the outline, so that --records can use their prefixes. */
bool mux_keep_bindings(mux_selection *selection, const mux_parse_options *options,
                       mux_error *error);

/* Adds a field, given as NAME=XPATH or NAME[]=XPATH, or with OUTER[]. before that. */
bool mux_parse_field(mux_str text, const mux_parse_options *options, mux_selection *selection,
                     mux_error *error);

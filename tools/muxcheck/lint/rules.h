/* What lint checks, whatever kind of file it came from. Each kind of file has a reader. */
#pragma once

#include "tools/muxcheck/request.h"

/* One step of a pattern, as far as its text shows: the kinds of node, and a local name or none. */
typedef struct step {
    uint32_t kinds;
    mux_str name;
    mux_str test; /* its text without predicates */
} step;

enum {
    MOST_STEPS = 4
};

typedef enum rule_form {
    RULE_PATTERN,  /* one alternative of a match pattern */
    RULE_QUERY,    /* as on the command line */
    RULE_ASSERTION /* the nodes at which it fails; it follows the patterns of its source */
} rule_form;

/* A group is an XSLT mode or a Schematron pattern. Within it, a node goes to the matching rule that
 * ranks highest, first by precedence and then by priority. */
typedef struct rule {
    const char *file;
    long line;
    size_t source; /* alternatives of one pattern share it */
    rule_form form;
    mux_str pattern, label; /* its XPath, and what a finding calls it */
    mux_bindings bindings;
    bool is_xpath2;

    mux_str group;
    uint32_t precedence;
    double priority;
    bool passes_on;     /* the rules that it beats may still be run */
    bool is_unreadable; /* its meaning depends on something unknown, such as use-when */

    step steps[MOST_STEPS]; /* last step first, and back as far as a // */
    size_t step_count;

    bool is_dead, is_undecided;
} rule;

typedef struct rule_set {
    MUX_ARRAY(rule) rules;
    size_t source_count;
    mux_arena arena; /* all that the rules point to */
} rule_set;

/* `options` are the command line's, which only a file of rules heeds. */
typedef bool rule_reader(const char *path, const mux_parse_options *options, rule_set *set,
                         mux_error *error);
rule_reader read_stylesheet, read_schematron, read_rules_file;

/* Adds a rule for each alternative of the pattern. A priority of NaN becomes XSLT's default. */
void add_alternatives(rule_set *set, rule whole);

/* False if their last steps show that no node matches both. */
bool may_overlap(const rule *a, const rule *b);

/* A file of rules. Each line is NAME = XPATH; an indented line continues the one above, and a line
 * that starts with # is a comment. */
#pragma once

#include "runtime/support/arena.h"
#include "runtime/support/array.h"
#include "runtime/support/error.h"

/* Its strings end in a NUL. */
typedef struct mux_named_xpath {
    mux_str name;
    mux_str xpath; /* as in the file, with blanks in place of comments */
    size_t offset; /* of the XPath in the file's text */
    long line;     /* of the name */
} mux_named_xpath;

typedef struct mux_rules_file {
    MUX_ARRAY(mux_named_xpath) rules;
    mux_arena arena;
} mux_rules_file;

/* The XPaths are not parsed. Free `file` even after a failure. */
bool mux_rules_file_read(mux_str text, mux_rules_file *file, mux_error *error);
void mux_rules_file_free(mux_rules_file *file);

/* Turns a position in the rule's XPath into one in the file's text. */
void mux_place_in_rules_file(mux_str text, const mux_named_xpath *rule, mux_error *error);

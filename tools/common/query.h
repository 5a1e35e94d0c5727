/* A QUERY on the command line, from its flags to its selection. */
#pragma once

#include "frontend/frontend.h"
#include "tools/common/command.h"

/* The flags of tools/common have the ids from 100 to 199, and a command's own start at 200. */
enum {
    FLAG_EXPRESSION = 100,
    FLAG_XPATH,
    FLAG_NAMESPACE,
    FLAG_STRICT_NAMESPACES,
    FLAG_MAX_STATES,
    FLAG_XPATH2
};

extern const mux_flag query_flags[];

typedef enum query_form {
    QUERY_FILE, /* its ending names the language */
    QUERY_MX,
    QUERY_XPATH,
    QUERY_RULES, /* these two are files, whatever their endings */
    QUERY_SCHEMATRON
} query_form;

typedef struct query_source {
    query_form form;
    const char *text; /* or the path */
} query_source;

/* Start with all zeros. Arguments are borrowed. */
typedef struct query_reader {
    const char *expression_flag; /* what errors call μXPath text; NULL for -e */
    mux_parse_options options;
    MUX_ARRAY(mux_binding) bindings;
    MUX_ARRAY(query_source) sources; /* -e and -x, in order; a command may add files */
} query_reader;

void query_reader_free(query_reader *reader);

/* Takes one of `query_flags`. */
bool take_query_flag(query_reader *reader, int flag, const char *value, mux_error *error);

/* These print their own errors, with a caret. */
bool read_query(const query_reader *reader, query_source source, mux_logic *logic,
                mux_selection *selection);
bool read_field(const query_reader *reader, const char *text, mux_selection *selection);

/* From a query in any language to a selection: the one way in, for the library and the commands. */
#pragma once

#include "frontend/frontend.h"
#include "frontend/schema/schemas.h"

/* An ending that names no language gives μXPath, so that a query can come through a pipe. */
mux_language mux_language_of_file(const char *path);

static inline bool mux_is_schema_language(mux_language language) {
    return language >= MUX_LANGUAGE_DTD && language <= MUX_LANGUAGE_SDTD;
}

/* A query file's bytes as UTF-8, in the logic's memory, since a selection may point into them.
 * Windows tools save text as UTF-16. */
bool mux_decode_query_file(mux_logic *logic, mux_str bytes, mux_str *text, mux_error *error);

/* For any language but a schema's. */
bool mux_select_by_text(mux_logic *logic, mux_language language, mux_str text,
                        const mux_parse_options *options, mux_selection *selection,
                        mux_error *error);

/* Selects the root of each valid document. */
bool mux_select_by_schema(mux_logic *logic, const mux_schema_source *source, bool elements_only,
                          mux_selection *selection, mux_error *error);

/* `phase` may be NULL. The schema has its own prefixes and its own version of XPath. */
bool mux_select_by_schematron(mux_logic *logic, const char *path, const char *phase,
                              const mux_parse_options *options, mux_selection *selection,
                              mux_error *error);

/* Adds a field, given as NAME=XPATH or NAME[]=XPATH. */
bool mux_select_field(mux_str text, const mux_parse_options *options, mux_selection *selection,
                      mux_error *error);

/* Gives a type to the field that was added under `name`. Call it after all fields are added. */
bool mux_set_field_type(mux_selection *selection, mux_str name, mux_column_type type,
                        mux_error *error);

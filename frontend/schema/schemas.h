/* The schema languages. Each is read from a local file, and from the local files that it and the
 * XML catalog name: never from the network. */
#pragma once

#include "ir/schema/schema.h"

typedef enum mux_schema_language {
    MUX_SCHEMA_DTD,
    MUX_SCHEMA_XSD,
    MUX_SCHEMA_SDTD
} mux_schema_language;

typedef struct mux_schema_source {
    mux_schema_language language;
    const char *path;
    const char *root;    /* the root element's name, or NULL for all that the schema allows */
    bool with_odd_casts; /* see mux_element_type */
} mux_schema_source;

/* NULL on failure, with a message that starts with the file at fault and the position in it. */
mux_schema *mux_schema_read(const mux_schema_source *source, mux_error *error);

/* libxml2's validator, which reads the schema when it is first needed. Set `source`, and zero the
 * rest. */
typedef struct mux_validator {
    mux_schema_source source;
    void *loaded;
} mux_validator;

/* Whether libxml2 finds the XML text valid, values and IDs included; if not, `error` says why.
 * libxml2 knows no specialised DTDs: under those, any well-formed text passes. */
bool mux_validate(mux_validator *validator, mux_str document, mux_error *error);
void mux_validator_free(mux_validator *validator);

/* One schema, as mux compiles it and as libxml2 reads it. */
#pragma once

#include <libxml/xmlschemas.h>

#include "frontend/schema/schemas.h"
#include "ir/schema/constraint.h"

#define SAMPLES MUX_SOURCE_DIR "/tests/schema/samples/"

typedef struct judges {
    mux_schema *schema;
    mux_query *query;
    xmlDtd *dtd; /* for a specialised DTD, both are NULL */
    xmlSchema *xsd;
} judges;

typedef enum verdict {
    VALID,
    BAD_REFERENCE, /* but for an IDREF without its ID, it is valid */
    BAD_VALUE,     /* libxml2's only complaints are of values, which mux may or may not check */
    BAD_STRUCTURE
} verdict;

/* The language goes by the end of the path. */
mux_schema_source source_at(const char *path, const char *root);

/* Reads a schema from a temporary file with this ending. */
mux_schema *schema_from_text(const char *ending, const char *text, mux_error *error);

mux_query *compile_schema(const mux_schema *schema, mux_schema_scope scope);
bool mux_accepts(const mux_query *query, const char *xml);

bool validate_once(const mux_schema_source *source, mux_str document, mux_error *error);

judges judges_open(const char *path);
void judges_close(judges *both);
verdict libxml2_verdict(const judges *both, const char *xml);

/* libxml2's XPath evaluator, with mux's extra functions, answering as compiled_answer does. */
#pragma once

#include <libxml/xpath.h>

#include "runtime/abi/conditions.h"
#include "runtime/support/buffer.h"

typedef struct oracle {
    char *xml;
    xmlDoc *doc;
    xmlXPathContext *context;
} oracle;

/* Takes over `xml`, which is on the heap. */
oracle oracle_open(char *xml);
void oracle_close(oracle *o);

/* Sorted into document order. Free with xmlXPathFreeObject. */
xmlXPathObject *oracle_evaluate(oracle *o, const char *xpath, xmlNode *context);

/* Appends the member that a field, NAME=XPATH or NAME[]=XPATH, adds to a match's row. */
void oracle_write_field(oracle *o, const char *field, xmlNode *match, mux_buffer *out);

/* `field` may be NULL. A match that the view lacks appears as "?". The caller frees the answer. */
char *oracle_answer(oracle *o, const char *xpath, const char *field, mux_view view);

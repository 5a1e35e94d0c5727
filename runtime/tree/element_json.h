/* An element as JSON, in xmltodict's form: attributes under "@name", children under their names, in
 * an array if a name recurs, and text under "#text". An element with text alone is a string, and an
 * empty one is null. Feed it events in document order. All zeros is a fresh one. */
#pragma once

#include "runtime/support/buffer.h"
#include "runtime/support/intern.h"

typedef struct mux_element_json {
    MUX_ARRAY(struct mux_json_element) elements;
    MUX_ARRAY(struct mux_json_text) texts;
    mux_intern groups; /* keyed by the parent's number and the children's name */
    MUX_ARRAY(uint32_t) group_starts;
    uint32_t open;
    mux_buffer bytes, scratch; /* attributes as JSON, and text */
} mux_element_json;

void mux_element_json_open(mux_element_json *json, mux_str name);
void mux_element_json_attribute(mux_element_json *json, mux_str name, mux_str value);
void mux_element_json_text(mux_element_json *json, mux_str text);
void mux_element_json_close(mux_element_json *json);

/* Appends the element, or with `is_named` an object with it as the one member. Frees `json`. */
void mux_element_json_finish(mux_element_json *json, bool is_named, mux_buffer *out);

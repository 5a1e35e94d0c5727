/* The entities of a DTD that stand for a short text without markup, such as &ouml;. The scanner
 * treats them like &amp;. All zeros is an empty table. */
#pragma once

#include "runtime/support/intern.h"

typedef struct mux_xml_entities {
    mux_intern names;
    MUX_ARRAY(mux_str) texts; /* by the number of the name; none is empty */
    mux_arena copies;
} mux_xml_entities;

static inline void mux_xml_entities_free(mux_xml_entities *entities) {
    if (!entities->texts.items && !entities->copies.failed)
        return;
    mux_intern_free(&entities->names);
    free(entities->texts.items);
    mux_arena_free(&entities->copies);
    *entities = (mux_xml_entities){0};
}

/* NULL if there is no such entity, or `entities` is NULL. */
static inline const mux_str *mux_xml_entity_text(const mux_xml_entities *entities, mux_str name) {
    uint32_t number = entities ? mux_intern_find(&entities->names, name.data, name.size) : MUX_NONE;
    return number == MUX_NONE ? NULL : &entities->texts.items[number];
}

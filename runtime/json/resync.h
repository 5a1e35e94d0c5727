/* Finds where good items start again after a broken one.
 *
 * Brackets and quotes can no longer be trusted. If items start lines of their own, the indentation
 * decides. Otherwise each comma is tried in turn. A comma inside the broken item fails its trial:
 * what follows runs into the same fault, or closes the container and then is not valid. Between
 * documents, each opening bracket is tried. */
#pragma once

#include "runtime/json/checker.h"

typedef struct mux_json_damage {
    mux_str text;
    bool ends;       /* nothing follows the text */
    uint64_t column; /* of the text's start, which is the broken item's */
    size_t fault;    /* the start of the token that did not fit */

    /* Gives the options, and the containers around the items: none for documents. */
    const mux_json_checker *around;
} mux_json_damage;

#define MUX_JSON_NEEDS_MORE SIZE_MAX

/* Sets `*start` to that of the next good item, to the text's size if there is none, or to
 * MUX_JSON_NEEDS_MORE. False without memory. */
bool mux_json_resync(const mux_json_damage *damage, size_t *start);

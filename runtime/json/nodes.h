/* What the scanner shares with the kernel that makes nodes. */
#pragma once

#include "runtime/json/keys.h"
#include "runtime/json/scanner.h"

enum {
    MUX_JSON_LOOKAHEAD = 5, /* tokens for one member: comma, key, colon, value and the next */
    MUX_JSON_END = 0        /* the kind of the tokens after the last */
};

/* An open container. */
typedef struct mux_json_frame {
    const uint32_t *row; /* the guide's transitions for its children */
    uint8_t others_need; /* a mux_need, for children that the guide does not name */
    bool is_object, is_passage, is_outermost;
} mux_json_frame;

typedef struct mux_json_scanner {
    mux_storage *storage;
    const mux_json_slice *slice;
    mux_view view;
    uint64_t first_line;
    uint32_t item_label, type_label, text_label;
    MUX_ARRAY(uint32_t) ancestors;
    MUX_ARRAY(mux_json_frame) frames; /* the first is the container around the text */

    size_t skipped_depth; /* skipped containers that are open below the last frame */
    size_t next;          /* the next token */
    const char *carried[MUX_JSON_FIRST_TOKEN]; /* the tokens left over from earlier chunks */
    mux_json_tokens tokens;
    mux_json_keys keys;
} mux_json_scanner;

static inline mux_json_frame mux_json_frame_for(const mux_guide *guide, uint32_t state,
                                                bool is_object) {
    if (!guide)
        return (mux_json_frame){.is_object = is_object};
    const uint32_t *row = guide->next + state * (guide->name_count + 1);
    return (mux_json_frame){row, (uint8_t)guide->states[row[guide->name_count]].need, is_object,
                            guide->states[state].need == MUX_NEED_PASSAGE, false};
}

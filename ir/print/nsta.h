/* What the two printers of an NSTA share: that of .nsta files, and that of MSO. */
#pragma once

#include "ir/automata/nsta.h"

typedef struct mux_nsta_printer {
    bool is_mso;
    mux_nsta nsta;
    mux_buffer body;
    size_t
        most_bytes; /* labels share their parts in memory but not in print, so text can explode */
    mux_intern uris;
    MUX_ARRAY(struct mux_label_piece) pending;
} mux_nsta_printer;

void mux_print_label(mux_nsta_printer *p, mux_formula label);

/* Builds the NSTA, has `print_body` fill in the body, and appends that after its declarations. */
bool mux_print_from_nsta(mux_buffer *out, const mux_selection *selection, uint32_t most_states,
                         bool is_mso, void (*print_body)(mux_nsta_printer *), mux_error *error);

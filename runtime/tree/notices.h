/* Messages about input that was read despite a problem: repairs, skipped parts and oddities.
 *
 * A loader adds notices to its storage's buffer, in input order and with positions in the whole
 * input. Its caller reports them to the user, with one tally for each input. */
#pragma once

#include "runtime/support/buffer.h"
#include "runtime/support/position.h"

typedef enum mux_notice_kind {
    MUX_NOTICE_REPAIR, /* a warning; an input's first few are reported, and all are counted */
    MUX_NOTICE_SKIP,   /* an error that does not end the input; each is reported */
    MUX_NOTICE_ODDITY  /* a warning; only an input's first is reported */
} mux_notice_kind;

/* Running out of memory sets `notices->failed`. */
void mux_add_notice(mux_buffer *notices, mux_notice_kind kind, const mux_error *notice);

/* True if the next repair is to be reported, with mux_add_notice. Otherwise this call has counted
 * it, and the caller need not work out a message and a position. */
bool mux_repair_needs_message(mux_buffer *notices);

/* Makes the positions absolute, for the notices of a part of the input that begins at `start`. */
void mux_shift_notices(mux_buffer *notices, mux_position start);

/* All zeros is the start of an input. */
typedef struct mux_notice_tally {
    uint64_t repairs, skips, oddities;
} mux_notice_tally;

/* A warning comes with the code MUX_OK. */
typedef void mux_notice_listener(void *context, const mux_error *notice);

void mux_tell_notices(const mux_buffer *notices, mux_notice_tally *tally,
                      mux_notice_listener *listen, void *context);

/* At the end of an input; says nothing if nothing was repaired or skipped. */
void mux_tell_total(const mux_notice_tally *tally, mux_notice_listener *listen, void *context);

/* buffer = repair-count { kind error }
 *
 * An error is stored up to the end of its message, since a piece may have one every few bytes. */
#include "runtime/tree/notices.h"

#include <inttypes.h>

enum {
    REPORTED_REPAIRS = 5,
    MESSAGE_AT = offsetof(mux_error, message)
};

static uint64_t repairs_in(const mux_buffer *notices) {
    uint64_t repairs = 0;
    if (notices->size)
        memcpy(&repairs, notices->data, sizeof repairs);
    return repairs;
}

static void add_repairs(mux_buffer *notices, uint64_t added) {
    uint64_t repairs = repairs_in(notices) + added;
    if (notices->size)
        memcpy(notices->data, &repairs, sizeof repairs);
    else
        mux_buffer_append(notices, &repairs, sizeof repairs);
}

bool mux_repair_needs_message(mux_buffer *notices) {
    if (repairs_in(notices) < REPORTED_REPAIRS)
        return true;
    add_repairs(notices, 1);
    return false;
}

void mux_add_notice(mux_buffer *notices, mux_notice_kind kind, const mux_error *notice) {
    if (kind == MUX_NOTICE_REPAIR && !mux_repair_needs_message(notices))
        return;
    size_t size = MESSAGE_AT + strlen(notice->message) + 1;
    if (!mux_buffer_reserve(notices, sizeof(uint64_t) + 1 + size))
        return;
    add_repairs(notices, kind == MUX_NOTICE_REPAIR);
    mux_buffer_put(notices, (char)kind);
    mux_buffer_append(notices, notice, size);
}

/* Reads the entry `at`, and returns where the next one is. */
static size_t read_entry(const mux_buffer *notices, size_t at, mux_error *notice) {
    size_t size = MESSAGE_AT + strlen(notices->data + at + 1 + MESSAGE_AT) + 1;
    memcpy(notice, notices->data + at + 1, size);
    return at + 1 + size;
}

void mux_shift_notices(mux_buffer *notices, mux_position start) {
    mux_error notice;
    for (size_t at = sizeof(uint64_t), next; at < notices->size; at = next) {
        next = read_entry(notices, at, &notice);
        mux_position_shift(start, &notice);
        memcpy(notices->data + at + 1, &notice, MESSAGE_AT);
    }
}

void mux_tell_notices(const mux_buffer *notices, mux_notice_tally *tally,
                      mux_notice_listener *listen, void *context) {
    uint64_t repairs = tally->repairs;
    mux_error notice;
    for (size_t at = sizeof(uint64_t); at < notices->size;) {
        mux_notice_kind kind = (mux_notice_kind)notices->data[at];
        at = read_entry(notices, at, &notice);
        if (kind == MUX_NOTICE_SKIP)
            tally->skips++;
        else if (kind == MUX_NOTICE_REPAIR ? repairs++ < REPORTED_REPAIRS : !tally->oddities++)
            notice.code = MUX_OK;
        else
            continue;
        listen(context, &notice);
    }
    tally->repairs += repairs_in(notices);
}

void mux_tell_total(const mux_notice_tally *tally, mux_notice_listener *listen, void *context) {
    if (!tally->repairs && !tally->skips)
        return;
    mux_error total;
    mux_fail(&total, MUX_OK, "in all, %" PRIu64 " repaired and %" PRIu64 " skipped", tally->repairs,
             tally->skips);
    listen(context, &total);
}

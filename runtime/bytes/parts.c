#include "runtime/bytes/parts.h"

#include <stdlib.h>

#include "runtime/bytes/decompress.h"

enum {
    STEP_SIZE = 256 << 10 /* between two checks of the budget */
};

/* Returns how much it has written. */
static size_t decode(mux_part *part, char *out, size_t room) {
    size_t left = part->in.size - part->read;
    mux_flow flow = {{part->in.data + part->read, left}, true, out, .room = room};
    bool ok = part->decoder->step(part->state, &flow, &part->failure);
    size_t written = room - flow.room;
    part->read += left - flow.in.size;
    part->size += written;
    part->lacks_input = ok && !flow.finished && !written && flow.in.size == left;
    part->has_ended = !ok || flow.finished || part->lacks_input;
    return written;
}

/* It may stop anywhere, since the reading thread does the rest. */
static void decode_ahead(mux_job *job, const mux_budget *budget) {
    mux_part *part = (mux_part *)job;
    mux_buffer *out = &part->out;
    while (!part->has_ended && !part->is_unwanted && out->size + STEP_SIZE <= MUX_LARGEST_PART &&
           mux_budget_check(budget, NULL) && mux_buffer_reserve(out, STEP_SIZE))
        out->size += decode(part, out->data + out->size, STEP_SIZE);
}

bool mux_parts_have_room(const mux_parts *parts, const mux_flow *flow) {
    return flow->jobs && parts->count < flow->jobs->threads + 2;
}

mux_part *mux_parts_add(mux_parts *parts, const mux_decoder *decoder, size_t in_size) {
    if (!parts->spare && !(parts->spare = calloc(1, sizeof(mux_part))))
        return NULL;
    mux_part *part = parts->spare;
    mux_buffer_clear(&part->in);
    mux_buffer_clear(&part->out);
    void *state = mux_buffer_reserve(&part->in, in_size) ? calloc(1, decoder->state_size) : NULL;
    if (!state)
        return NULL;
    parts->spare = part->next;
    *part =
        (mux_part){{.run = decode_ahead}, part->in, state, .decoder = decoder, .out = part->out};
    *(parts->first ? &parts->last->next : &parts->first) = part;
    parts->count++;
    return parts->last = part;
}

/* The first part is needed at once, so the reading thread keeps it. */
void mux_parts_offer_last(mux_parts *parts, const mux_flow *flow) {
    mux_part *part = parts->last;
    part->jobs = part == parts->first ? NULL : flow->jobs;
    if (part->jobs)
        mux_jobs_offer(part->jobs, &part->job);
}

bool mux_parts_deliver(mux_parts *parts, mux_flow *flow, bool *is_drained, mux_error *error) {
    mux_part *part = parts->first;
    if (part->jobs)
        mux_jobs_reclaim(part->jobs, &part->job, flow->budget);
    part->jobs = NULL;
    size_t size = part->out.size - part->delivered;
    size = size < flow->room ? size : flow->room;
    if (size)
        memcpy(flow->out, part->out.data + part->delivered, size);
    part->delivered += size;
    while (!size && !part->has_ended)
        size = decode(part, flow->out, flow->room);
    mux_flow_advance(flow, 0, size);
    *is_drained = part->has_ended && part->delivered == part->out.size;
    return !*is_drained || !part->failure.code || mux_pass_on(&part->failure, error);
}

void mux_parts_drop_first(mux_parts *parts) {
    mux_part *part = parts->first;
    part->is_unwanted = true;
    if (part->jobs)
        mux_jobs_withdraw(part->jobs, &part->job);
    part->decoder->end(part->state);
    free(part->state);
    parts->first = part->next;
    parts->count--;
    part->next = parts->spare;
    parts->spare = part;
}

bool mux_parts_deliver_whole(mux_parts *parts, mux_flow *flow, mux_error *error) {
    for (size_t room = flow->room; parts->first && flow->room == room;) {
        bool is_drained;
        if (!mux_parts_deliver(parts, flow, &is_drained, error))
            return false;
        if (is_drained && parts->first->lacks_input)
            return mux_fail_damaged(error, parts->first->decoder->name, "bad block");
        if (is_drained)
            mux_parts_drop_first(parts);
    }
    return true;
}

void mux_parts_free(mux_parts *parts) {
    for (mux_part *part = parts->first; part; part = part->next)
        part->is_unwanted = true;
    while (parts->first)
        mux_parts_drop_first(parts);
    for (mux_part *part; (part = parts->spare); free(part)) {
        parts->spare = part->next;
        mux_buffer_free(&part->in);
        mux_buffer_free(&part->out);
    }
}

/* zstd. Runs of whole frames are decoded in parallel. A frame that is too large for that is decoded
 * "in line": by the reading thread, straight from the input. */
#include <zstd.h>
#include <zstd_errors.h>

#include "runtime/bytes/decompress.h"
#include "runtime/bytes/parts.h"

enum {
    LEAST_RUN = 128 << 10, /* smaller frames are taken together */
    LARGEST_FRAME = 8 << 20
};

typedef struct frames {
    ZSTD_DCtx *context;
    bool in_frame, may_hold_output;
} frames;

static bool fail_with(size_t status, mux_error *error) {
    if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
        return mux_fail_memory(error);
    if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
        return mux_fail(error, MUX_ERROR_LIMIT, "the zstd data needs a window of more than %d GiB",
                        1 << (ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound - 30));
    return mux_fail_damaged(error, "zstd", ZSTD_getErrorName(status));
}

/* A call that fails does not say what it wrote. So each call either reads or writes, never both,
 * and all the blocks before a fault are delivered. */
static bool call(frames *self, mux_flow *flow, bool writes, mux_error *error) {
    ZSTD_inBuffer in = {flow->in.data, writes ? 0 : flow->in.size, 0};
    ZSTD_outBuffer out = {flow->out, writes ? flow->room : 0, 0};
    size_t status = ZSTD_decompressStream(self->context, &out, &in);
    mux_flow_advance(flow, in.pos, out.pos);
    self->in_frame = status != 0;
    self->may_hold_output = self->in_frame && !(writes && flow->room);
    return !ZSTD_isError(status) || fail_with(status, error);
}

static bool step_frames(void *state, mux_flow *flow, mux_error *error) {
    frames *self = state;
    if (!self->in_frame && !mux_another_member_follows(flow))
        return true;
    if (!self->in_frame) {
        /* The buffers of an earlier frame would change how far a damaged one is read. */
        ZSTD_freeDCtx(self->context);
        self->context = ZSTD_createDCtx();
        if (!self->context)
            return mux_fail_memory(error);
        /* Large dumps are often made with --long=31. */
        ZSTD_DCtx_setParameter(self->context, ZSTD_d_windowLogMax,
                               ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    do {
        if ((self->may_hold_output || flow->in.size) &&
            !call(self, flow, self->may_hold_output, error))
            return false;
    } while (self->in_frame && flow->room && (self->may_hold_output || flow->in.size));
    return true;
}

static void end_frames(void *state) {
    ZSTD_freeDCtx(((frames *)state)->context);
}

static const mux_decoder run_decoder = {"zstd", sizeof(frames), step_frames, end_frames};

typedef struct zstd_state {
    frames in_line;
    mux_parts runs;
    bool has_several; /* a frame has ended, and more followed */
} zstd_state;

/* The whole frames that `in` starts with, up to about LEAST_RUN bytes. */
static size_t size_of_run(mux_str in) {
    size_t size = 0;
    while (size < LEAST_RUN) {
        size_t left = in.size - size;
        size_t frame = ZSTD_findFrameCompressedSize(in.data + size,
                                                    left < LARGEST_FRAME ? left : LARGEST_FRAME);
        if (ZSTD_isError(frame))
            break;
        size += frame;
    }
    return size;
}

static void queue_runs(zstd_state *zstd, mux_flow *flow) {
    while (mux_parts_have_room(&zstd->runs, flow)) {
        size_t size = size_of_run(flow->in);
        bool is_alone = !zstd->runs.first && size == flow->in.size;
        mux_part *run = size && !is_alone ? mux_parts_add(&zstd->runs, &run_decoder, size) : NULL;
        if (!run)
            return;
        mux_buffer_append(&run->in, flow->in.data, size);
        mux_flow_advance(flow, size, 0);
        mux_parts_offer_last(&zstd->runs, flow);
    }
}

static bool step(void *state, mux_flow *flow, mux_error *error) {
    zstd_state *zstd = state;
    flow->wanted = flow->jobs && zstd->has_several ? LARGEST_FRAME : 0;
    if (!zstd->in_line.in_frame)
        queue_runs(zstd, flow);
    size_t room = flow->room;
    bool ok = mux_parts_deliver_whole(&zstd->runs, flow, error) &&
              (flow->room < room || step_frames(&zstd->in_line, flow, error));
    zstd->has_several |= !zstd->in_line.in_frame && flow->in.size;
    return ok;
}

static void end(void *state) {
    zstd_state *zstd = state;
    mux_parts_free(&zstd->runs);
    end_frames(&zstd->in_line);
}

const mux_decoder mux_zstd_decoder = {"zstd", sizeof(zstd_state), step, end};

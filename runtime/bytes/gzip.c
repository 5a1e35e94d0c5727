/* gzip. zlib reads each member's header, and ISA-L, which is three times as fast, the rest. Where
 * ISA-L is missing, zlib does both. */
#define ZLIB_CONST
#include <zlib.h>

#include "runtime/bytes/decompress.h"
#include "runtime/bytes/library.h"

#ifdef MUX_HAS_ISAL
#include <isa-l/igzip_lib.h>
#endif

enum {
    AFTER_HEADER = 128, /* in zlib's `data_type` */
    LONGEST_MATCH = 258,
    TRAILER_SIZE = 8
};

typedef struct gzip_state {
    z_stream stream;
    bool has_begun, has_isal, in_member, in_isal_body;
#ifdef MUX_HAS_ISAL
    struct {
        void (*init)(struct inflate_state *);
        int (*inflate)(struct inflate_state *);
    } isal;
    struct inflate_state body;
#endif
} gzip_state;

#ifdef MUX_HAS_ISAL
static bool load_isal(gzip_state *gzip) {
    static const char *const names[] = {"isal_inflate_init", "isal_inflate"};
    return mux_load_library("libisal.so.2", names, MUX_COUNT_OF(names), &gzip->isal);
}

/* Names a fault in zlib's words. ISA-L has one status for both halves of the trailer, so the stored
 * CRC is read again, if it is among the `read` bytes that the last call took. */
static const char *fault_of(const struct inflate_state *body, int status, size_t read) {
    if (status == ISAL_INVALID_LOOKBACK)
        return "invalid distance too far back";
    if (status != ISAL_INCORRECT_CHECKSUM)
        return status == ISAL_INVALID_SYMBOL ? "invalid code" : "invalid block";
    uint32_t stored = 0;
    for (int i = 0; read >= TRAILER_SIZE && i < 4; i++)
        stored |= (uint32_t)body->next_in[i - TRAILER_SIZE] << 8 * i;
    return stored == body->crc ? "incorrect length check" : "incorrect data check";
}

static bool step_isal(gzip_state *gzip, mux_flow *flow, mux_error *error) {
    struct inflate_state *body = &gzip->body;
    if (!gzip->in_isal_body) {
        gzip->isal.init(body);
        body->crc_flag = ISAL_GZIP_NO_HDR_VER;
    }
    body->next_in = (uint8_t *)flow->in.data;
    body->avail_in = mux_clamp_size(flow->in.size);
    body->next_out = (uint8_t *)flow->out;
    body->avail_out = mux_clamp_size(flow->room);
    int status = gzip->isal.inflate(body);
    /* After a fault only the pointers are right, and not the counts. */
    size_t read = (size_t)((const char *)body->next_in - flow->in.data);
    size_t written = (size_t)((char *)body->next_out - flow->out);
    if (status == ISAL_INVALID_LOOKBACK) /* `next_out` is past a match that was not copied */
        written -= written < LONGEST_MATCH ? written : LONGEST_MATCH;
    mux_flow_advance(flow, read, written);
    gzip->in_member = gzip->in_isal_body = body->block_state != ISAL_BLOCK_FINISH;
    return status >= 0 || mux_fail_damaged(error, "gzip", fault_of(body, status, read));
}
#else
#define load_isal(gzip) false
#define step_isal(gzip, flow, error) false
#endif

static bool step_zlib(gzip_state *gzip, mux_flow *flow, mux_error *error) {
    z_stream *stream = &gzip->stream;
    stream->next_in = (const Bytef *)flow->in.data;
    stream->avail_in = mux_clamp_size(flow->in.size);
    stream->next_out = (Bytef *)flow->out;
    stream->avail_out = mux_clamp_size(flow->room);
    int status = inflate(stream, gzip->has_isal ? Z_BLOCK : Z_NO_FLUSH);
    mux_flow_advance(flow, mux_clamp_size(flow->in.size) - stream->avail_in,
                     mux_clamp_size(flow->room) - stream->avail_out);
    gzip->in_member = status != Z_STREAM_END;
    if (status == Z_MEM_ERROR)
        return mux_fail_memory(error);
    if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
        return mux_fail_damaged(error, "gzip", stream->msg ? stream->msg : zError(status));
    return true;
}

/* ISA-L's first step is a trial. If it fails or finds the data cut short, zlib takes over from the
 * same place, because its messages are more exact. */
static bool begin_body(gzip_state *gzip, mux_flow *flow, mux_error *error) {
    mux_flow trial = *flow;
    if (step_isal(gzip, &trial, NULL) && !(gzip->in_member && trial.in_ends && trial.room)) {
        *flow = trial;
        return true;
    }
    gzip->has_isal = gzip->in_isal_body = false;
    return step_zlib(gzip, flow, error);
}

static bool begin_member(gzip_state *gzip) {
    if (gzip->has_begun)
        return inflateReset(&gzip->stream) == Z_OK;
    gzip->has_isal = load_isal(gzip);
    gzip->has_begun = inflateInit2(&gzip->stream, 16 + MAX_WBITS) == Z_OK;
    return gzip->has_begun;
}

static bool step(void *state, mux_flow *flow, mux_error *error) {
    gzip_state *gzip = state;
    if (!gzip->in_member && !mux_another_member_follows(flow))
        return true;
    if (!gzip->in_member && !begin_member(gzip))
        return mux_fail_memory(error);
    if (gzip->in_isal_body)
        return step_isal(gzip, flow, error);
    return step_zlib(gzip, flow, error) &&
           (!gzip->has_isal || !(gzip->stream.data_type & AFTER_HEADER) ||
            begin_body(gzip, flow, error));
}

static void end(void *state) {
    gzip_state *gzip = state;
    if (gzip->has_begun)
        inflateEnd(&gzip->stream);
}

const mux_decoder mux_gzip_decoder = {"gzip", sizeof(gzip_state), step, end};

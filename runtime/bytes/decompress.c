/* gzip, zstd, xz and bzip2 through their libraries. Each may hold several members in a row. */
#include "runtime/bytes/decoder.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <limits.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

static unsigned clamp(size_t size) {
    return size < INT_MAX ? (unsigned)size : INT_MAX;
}

static bool fail_damaged(mux_error *error, const char *archive, const char *why) {
    return mux_fail(error, MUX_ERROR_DOCUMENT, "the %s data is damaged: %s", archive, why);
}

/* Skips the zeros with which tapes and some tools pad a member. */
static bool another_member_follows(mux_flow *flow) {
    while (flow->in.size && flow->in.data[0] == 0)
        mux_flow_advance(flow, 1, 0);
    flow->finished = !flow->in.size && flow->in_ends;
    return flow->in.size > 0;
}

typedef struct gzip_state {
    z_stream stream;
    bool in_member;
} gzip_state;

static void gzip_end(void *state) {
    gzip_state *gzip = state;
    if (gzip->in_member)
        inflateEnd(&gzip->stream);
    *gzip = (gzip_state){0};
}

static bool gzip_step(void *state, mux_flow *flow, mux_error *error) {
    gzip_state *gzip = state;
    z_stream *stream = &gzip->stream;
    if (!gzip->in_member && !another_member_follows(flow))
        return true;
    if (!gzip->in_member && inflateInit2(stream, 16 + MAX_WBITS) != Z_OK)
        return mux_fail_memory(error);
    gzip->in_member = true;
    stream->next_in = (const Bytef *)flow->in.data;
    stream->avail_in = clamp(flow->in.size);
    stream->next_out = (Bytef *)flow->out;
    stream->avail_out = clamp(flow->room);
    int status = inflate(stream, Z_NO_FLUSH);
    mux_flow_advance(flow, clamp(flow->in.size) - stream->avail_in,
                     clamp(flow->room) - stream->avail_out);
    if (status == Z_STREAM_END)
        gzip_end(gzip);
    else if (status == Z_MEM_ERROR)
        return mux_fail_memory(error);
    else if (status != Z_OK && status != Z_BUF_ERROR)
        return fail_damaged(error, "gzip", stream->msg ? stream->msg : zError(status));
    return true;
}

typedef struct bzip2_state {
    bz_stream stream;
    bool in_member;
} bzip2_state;

static void bzip2_end(void *state) {
    bzip2_state *bzip2 = state;
    if (bzip2->in_member)
        BZ2_bzDecompressEnd(&bzip2->stream);
    *bzip2 = (bzip2_state){0};
}

static bool bzip2_step(void *state, mux_flow *flow, mux_error *error) {
    bzip2_state *bzip2 = state;
    bz_stream *stream = &bzip2->stream;
    if (!bzip2->in_member && !another_member_follows(flow))
        return true;
    if (!bzip2->in_member && BZ2_bzDecompressInit(stream, 0, 0) != BZ_OK)
        return mux_fail_memory(error);
    bzip2->in_member = true;
    stream->next_in = (char *)flow->in.data;
    stream->avail_in = clamp(flow->in.size);
    stream->next_out = flow->out;
    stream->avail_out = clamp(flow->room);
    int status = BZ2_bzDecompress(stream);
    mux_flow_advance(flow, clamp(flow->in.size) - stream->avail_in,
                     clamp(flow->room) - stream->avail_out);
    if (status == BZ_STREAM_END)
        bzip2_end(bzip2);
    else if (status == BZ_MEM_ERROR)
        return mux_fail_memory(error);
    else if (status != BZ_OK)
        return fail_damaged(error, "bzip2",
                            status == BZ_DATA_ERROR_MAGIC ? "bad header" : "bad block");
    return true;
}

typedef struct zstd_state {
    ZSTD_DCtx *context;
    bool in_member;
} zstd_state;

static void zstd_end(void *state) {
    ZSTD_freeDCtx(((zstd_state *)state)->context);
}

static bool zstd_step(void *state, mux_flow *flow, mux_error *error) {
    zstd_state *zstd = state;
    if (!zstd->in_member && !another_member_follows(flow))
        return true;
    if (!zstd->context) {
        zstd->context = ZSTD_createDCtx();
        if (!zstd->context)
            return mux_fail_memory(error);
        /* Large dumps are often made with --long=31. */
        ZSTD_DCtx_setParameter(zstd->context, ZSTD_d_windowLogMax,
                               ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound);
    }
    ZSTD_inBuffer in = {flow->in.data, flow->in.size, 0};
    ZSTD_outBuffer out = {flow->out, flow->room, 0};
    size_t status = ZSTD_decompressStream(zstd->context, &out, &in);
    mux_flow_advance(flow, in.pos, out.pos);
    zstd->in_member = status != 0;
    if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
        return mux_fail_memory(error);
    if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
        return mux_fail(error, MUX_ERROR_LIMIT, "the zstd data needs a window of more than %d GiB",
                        1 << (ZSTD_dParam_getBounds(ZSTD_d_windowLogMax).upperBound - 30));
    return !ZSTD_isError(status) || fail_damaged(error, "zstd", ZSTD_getErrorName(status));
}

typedef struct xz_state {
    lzma_stream stream;
    bool in_member;
} xz_state;

static void xz_end(void *state) {
    lzma_end(&((xz_state *)state)->stream);
}

static bool xz_step(void *state, mux_flow *flow, mux_error *error) {
    xz_state *xz = state;
    lzma_stream *stream = &xz->stream;
    if (!xz->in_member && !another_member_follows(flow))
        return true;
    if (!xz->in_member && lzma_stream_decoder(stream, UINT64_MAX, 0) != LZMA_OK)
        return mux_fail_memory(error);
    stream->next_in = (const uint8_t *)flow->in.data;
    stream->avail_in = flow->in.size;
    stream->next_out = (uint8_t *)flow->out;
    stream->avail_out = flow->room;
    lzma_ret status = lzma_code(stream, LZMA_RUN);
    mux_flow_advance(flow, flow->in.size - stream->avail_in, flow->room - stream->avail_out);
    xz->in_member = status != LZMA_STREAM_END;
    if (status == LZMA_MEM_ERROR)
        return mux_fail_memory(error);
    return status == LZMA_OK || status == LZMA_STREAM_END || status == LZMA_BUF_ERROR ||
           fail_damaged(error, "xz", status == LZMA_DATA_ERROR ? "bad block" : "bad header");
}

static const mux_decoder gzip_decoder = {"gzip", sizeof(gzip_state), gzip_step, gzip_end},
                         bzip2_decoder = {"bzip2", sizeof(bzip2_state), bzip2_step, bzip2_end},
                         zstd_decoder = {"zstd", sizeof(zstd_state), zstd_step, zstd_end},
                         xz_decoder = {"xz", sizeof(xz_state), xz_step, xz_end};

static const struct signature {
    const char *bytes;
    const mux_decoder *decoder;
    unsigned char free_bits; /* of the first byte */
} signatures[] = {
    {"\x1F\x8B", &gzip_decoder, 0},
    {"BZh", &bzip2_decoder, 0},
    {"\x28\xB5\x2F\xFD", &zstd_decoder, 0},
    {"\x50\x2A\x4D\x18", &zstd_decoder, 0x0F}, /* the sixteen kinds of skippable frame */
    {"\3757zXZ", &xz_decoder, 0},
};

/* Whether they are the same as far as both go. */
static bool agrees(const struct signature *signature, mux_str head) {
    for (size_t at = 0; at < head.size && signature->bytes[at]; at++)
        if ((head.data[at] ^ signature->bytes[at]) & ~(at ? 0 : signature->free_bits))
            return false;
    return true;
}

const mux_decoder *mux_archive_decoder(mux_str head, bool *undecided) {
    *undecided = false;
    for (size_t i = 0; i < MUX_COUNT_OF(signatures); i++) {
        if (!agrees(&signatures[i], head))
            continue;
        if (head.size >= strlen(signatures[i].bytes))
            return signatures[i].decoder;
        *undecided = true;
    }
    return NULL;
}

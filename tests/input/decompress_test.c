/* Our decompressors against their libraries' own, on whole and damaged data, with and without a
 * job queue. */
#include <bzlib.h>
#include <criterion/criterion.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "runtime/bytes/seek.h"
#include "runtime/pipeline/job_threads.h"
#include "tests/support/random.h"

/* As in the other suites here: Criterion leaks when the timeouts in one program differ. */
TestSuite(decompress, .timeout = 120);

enum {
    ROOM = 64 << 20
};

typedef struct outcome {
    mux_buffer text;
    mux_error error;
} outcome;

static void nobody(void *context) {
    (void)context;
}

static void work_at_once(void *jobs) {
    mux_jobs_run_one(jobs, NULL);
}

/* `wake_thread` is NULL for no job queue. */
static outcome decompress(mux_str packed, void (*wake_thread)(void *)) {
    outcome result = {0};
    mux_job_queue jobs = MUX_JOB_QUEUE(3, wake_thread, .context = &jobs);
    mux_source source = {.jobs = wake_thread ? &jobs : NULL};
    if (mux_source_open_memory(&source, packed, &result.error))
        mux_source_fill_all(&source, &result.error);
    mux_buffer_append(&result.text, source.window.data, source.window.size);
    mux_source_free(&source);
    cr_assert(!jobs.waiting);
    return result;
}

static mux_buffer random_text(rng *random, size_t size) {
    mux_buffer text = {0};
    while (text.size < size)
        mux_buffer_printf(&text, "{\"id\":%u,\"%0*d\":1}\n", rng_below(random, 100000),
                          (int)rng_below(random, 30), 0);
    return text;
}

static void add_gzip(mux_str plain, mux_buffer *out) {
    z_stream stream = {.next_in = (Bytef *)plain.data,
                       .avail_in = (uInt)plain.size,
                       .next_out = (Bytef *)out->data + out->size,
                       .avail_out = ROOM / 2};
    cr_assert_eq(deflateInit2(&stream, 3, Z_DEFLATED, 16 + MAX_WBITS, 4, Z_DEFAULT_STRATEGY), Z_OK);
    cr_assert_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    out->size += stream.total_out;
}

static void add_bzip2(mux_str plain, mux_buffer *out) {
    unsigned size = ROOM / 2;
    cr_assert_eq(BZ2_bzBuffToBuffCompress(out->data + out->size, &size, (char *)plain.data,
                                          (unsigned)plain.size, 1, 0, 0),
                 BZ_OK);
    out->size += size;
}

/* Odd sizes get one block, whose header does not give its size. */
static void add_xz(mux_str plain, mux_buffer *out) {
    lzma_stream stream = {.next_in = (const uint8_t *)plain.data,
                          .avail_in = plain.size,
                          .next_out = (uint8_t *)out->data + out->size,
                          .avail_out = ROOM / 2};
    lzma_mt options = {.threads = 1, .block_size = 50000, .check = LZMA_CHECK_CRC64};
    cr_assert_eq(plain.size % 2 ? lzma_easy_encoder(&stream, 0, LZMA_CHECK_CRC32)
                                : lzma_stream_encoder_mt(&stream, &options),
                 LZMA_OK);
    cr_assert_eq(lzma_code(&stream, LZMA_FINISH), LZMA_STREAM_END);
    out->size += stream.total_out;
    lzma_end(&stream);
}

static void add_zstd(mux_str plain, mux_buffer *out) {
    ZSTD_CCtx *context = ZSTD_createCCtx();
    ZSTD_CCtx_setParameter(context, ZSTD_c_checksumFlag, 1);
    out->size += ZSTD_compress2(context, out->data + out->size, ROOM / 2, plain.data, plain.size);
    ZSTD_freeCCtx(context);
}

/* Each decodes one member with its library alone. It gives NULL, or words that our error has. */
static const char *plain_gzip(mux_str *in, mux_buffer *out) {
    z_stream stream = {.next_in = (Bytef *)in->data,
                       .avail_in = (uInt)in->size,
                       .next_out = (Bytef *)out->data + out->size,
                       .avail_out = ROOM / 2};
    cr_assert_eq(inflateInit2(&stream, 16 + MAX_WBITS), Z_OK);
    int status = inflate(&stream, Z_NO_FLUSH);
    *in = (mux_str){(const char *)stream.next_in, stream.avail_in};
    out->size += stream.total_out;
    const char *words = stream.msg && strstr(stream.msg, "check") ? stream.msg : "damaged";
    inflateEnd(&stream);
    return status == Z_STREAM_END ? NULL : status == Z_DATA_ERROR ? words : "cut short";
}

static const char *plain_bzip2(mux_str *in, mux_buffer *out) {
    bz_stream stream = {.next_in = (char *)in->data,
                        .avail_in = (unsigned)in->size,
                        .next_out = out->data + out->size,
                        .avail_out = ROOM / 2};
    cr_assert_eq(BZ2_bzDecompressInit(&stream, 0, 0), BZ_OK);
    int status = BZ2_bzDecompress(&stream);
    *in = (mux_str){stream.next_in, stream.avail_in};
    out->size += ROOM / 2 - stream.avail_out;
    BZ2_bzDecompressEnd(&stream);
    if (status == BZ_STREAM_END || status == BZ_OK)
        return status == BZ_OK ? "cut short" : NULL;
    return status == BZ_DATA_ERROR_MAGIC ? "bad header" : "bad block";
}

static const char *plain_xz(mux_str *in, mux_buffer *out) {
    lzma_stream stream = {.next_in = (const uint8_t *)in->data,
                          .avail_in = in->size,
                          .next_out = (uint8_t *)out->data + out->size,
                          .avail_out = ROOM / 2};
    cr_assert_eq(lzma_stream_decoder(&stream, UINT64_MAX, 0), LZMA_OK);
    lzma_ret status = lzma_code(&stream, LZMA_RUN);
    *in = (mux_str){(const char *)stream.next_in, stream.avail_in};
    out->size += stream.total_out;
    lzma_end(&stream);
    if (status == LZMA_STREAM_END || status == LZMA_OK)
        return status == LZMA_OK ? "cut short" : NULL;
    return status == LZMA_DATA_ERROR ? "bad block" : "bad header";
}

/* A byte at a time, since a call that fails does not say what it wrote. */
static const char *plain_zstd(mux_str *in, mux_buffer *out) {
    ZSTD_DCtx *context = ZSTD_createDCtx();
    ZSTD_DCtx_setParameter(context, ZSTD_d_windowLogMax, 31);
    ZSTD_inBuffer from = {in->data, 0, 0};
    ZSTD_outBuffer to = {out->data + out->size, ROOM / 2, 0};
    size_t status = 1;
    while (status && !ZSTD_isError(status) && from.size++ < in->size)
        status = ZSTD_decompressStream(context, &to, &from);
    *in = (mux_str){in->data + from.pos, in->size - from.pos};
    out->size += to.pos;
    ZSTD_freeDCtx(context);
    return status ? "zstd" : NULL;
}

typedef struct compression {
    void (*add)(mux_str plain, mux_buffer *out);
    const char *(*decode)(mux_str *in, mux_buffer *out);
    size_t text_size, slack; /* how many bytes before a fault may stay unwritten */
} compression;

static void compare(const compression *kind, mux_str packed, mux_buffer *expected) {
    const char *words = NULL;
    expected->size = 0;
    for (mux_str rest = packed; rest.size && !words;)
        if (*rest.data)
            words = kind->decode(&rest, expected);
        else
            rest = (mux_str){rest.data + 1, rest.size - 1};
    outcome alone = decompress(packed, NULL);
    cr_assert(words ? strstr(alone.error.message, words) != NULL : !alone.error.code, "%s: %s",
              words, alone.error.message);
    cr_assert(alone.text.size <= expected->size &&
                  alone.text.size + (words ? kind->slack : 0) >= expected->size,
              "%zu bytes of %zu: %s", alone.text.size, expected->size, alone.error.message);
    cr_assert(
        mux_str_equal(mux_buffer_str(&alone.text), (mux_str){expected->data, alone.text.size}));
    for (int i = 0; i < 2; i++) {
        outcome helped = decompress(packed, i ? nobody : work_at_once);
        cr_assert_str_eq(helped.error.message, alone.error.message);
        cr_assert(mux_str_equal(mux_buffer_str(&helped.text), mux_buffer_str(&alone.text)));
        mux_buffer_free(&helped.text);
    }
    mux_buffer_free(&alone.text);
}

/* Half of the faults are near the ends of members, where the framing is. */
static void damage_at_random(compression kind) {
    rng random = {15};
    mux_buffer packed = {0}, expected = {0}, text = random_text(&random, kind.text_size);
    cr_assert(mux_buffer_reserve(&packed, ROOM) && mux_buffer_reserve(&expected, ROOM));
    size_t sizes[] = {kind.text_size, 0, 1001, kind.text_size / 4, 100}, ends[MUX_COUNT_OF(sizes)];
    for (size_t i = 0; i < MUX_COUNT_OF(sizes); i++) {
        kind.add((mux_str){text.data, sizes[i]}, &packed);
        mux_buffer_append(&packed, "\0\0\0", i == 2 ? 3 : 0);
        ends[i] = packed.size;
    }
    compare(&kind, mux_buffer_str(&packed), &expected);
    const char *wanted = getenv("MUX_ROUNDS");
    for (long round = wanted ? strtol(wanted, NULL, 10) : 40; round--;) {
        size_t at = rng_chance(&random, 50)
                        ? 6 + rng_below(&random, (uint32_t)packed.size - 6)
                        : ends[rng_below(&random, 4)] + rng_below(&random, 50) - 30;
        char flip = (char)(round % 3 ? 1 << rng_below(&random, 8) : 0);
        packed.data[at] = (char)(packed.data[at] ^ flip);
        compare(&kind, (mux_str){packed.data, flip ? packed.size : at}, &expected);
        packed.data[at] = (char)(packed.data[at] ^ flip);
    }
    mux_buffer_free(&packed);
    mux_buffer_free(&expected);
    mux_buffer_free(&text);
}

Test(decompress, gzip_is_as_zlib_has_it) {
    damage_at_random((compression){add_gzip, plain_gzip, 400000, 2});
}

Test(decompress, bzip2_is_as_libbz2_has_it) {
    damage_at_random((compression){add_bzip2, plain_bzip2, 300000, 0});
}

Test(decompress, xz_is_as_liblzma_has_it) {
    damage_at_random((compression){add_xz, plain_xz, 300000, 0});
}

Test(decompress, zstd_is_as_libzstd_has_it) {
    damage_at_random((compression){add_zstd, plain_zstd, 1200000, 0});
}

/* A block lists the bytes that it uses, a bit for each, so the choice of bytes can spell a mark. */
Test(decompress, a_bzip2_block_may_hold_what_looks_like_a_mark) {
    static const uint64_t marks[] = {0x314159265359, 0x177245385090};
    rng random = {16};
    mux_buffer packed = {0}, expected = {0}, text = {0};
    cr_assert(mux_buffer_reserve(&packed, ROOM) && mux_buffer_reserve(&expected, ROOM));
    for (size_t i = 0; i < MUX_COUNT_OF(marks); i++) {
        for (text.size = 0; text.size < 350000;) {
            uint32_t bit = rng_below(&random, 48);
            if (marks[i] >> (47 - bit) & 1 && (!text.size || text.data[text.size - 1] != '0' + bit))
                mux_buffer_put(&text, (char)('0' + bit));
        }
        add_bzip2(mux_buffer_str(&text), &packed);
    }
    compare(&(compression){.decode = plain_bzip2}, mux_buffer_str(&packed), &expected);
    cr_assert_eq(expected.size, 700000);
    mux_buffer_free(&packed);
    mux_buffer_free(&expected);
    mux_buffer_free(&text);
}

Test(decompress, a_part_may_be_larger_than_is_decoded_ahead) {
    mux_buffer packed = {0}, expected = {0};
    cr_assert(mux_buffer_reserve(&packed, ROOM) && mux_buffer_reserve(&expected, 2 * ROOM));
    rng random = {17};
    mux_buffer text = random_text(&random, 1200000);
    memset(expected.data, 'x', 40 << 20);
    add_zstd(mux_buffer_str(&text), &packed);
    add_zstd((mux_str){expected.data, 40 << 20}, &packed);
    outcome helped = decompress(mux_buffer_str(&packed), work_at_once);
    mux_buffer_append(&text, expected.data, 40 << 20);
    cr_assert(!helped.error.code &&
              mux_str_equal(mux_buffer_str(&helped.text), mux_buffer_str(&text)));
    mux_buffer_free(&helped.text);
    mux_buffer_free(&packed);
    mux_buffer_free(&expected);
    mux_buffer_free(&text);
}

Test(decompress, bzip2_can_be_entered_anywhere) {
    rng random = {18};
    mux_buffer packed = {0}, text = random_text(&random, 900000);
    cr_assert(mux_buffer_reserve(&packed, ROOM));
    add_bzip2((mux_str){text.data, 500000}, &packed);
    add_bzip2((mux_str){text.data + 500000, text.size - 500000}, &packed);
    mux_source planner = {.jobs = mux_start_job_threads(3)}, entered = {0};
    mux_job_queue *jobs = planner.jobs;
    cr_assert(mux_source_open_memory(&planner, mux_buffer_str(&packed), NULL) &&
              mux_source_can_seek(&planner) && mux_source_build_index(&planner, NULL) &&
              mux_source_fill_all(&planner, NULL));
    cr_assert_eq(mux_source_size(&planner), text.size);
    while (planner.window.size) {
        size_t step = rng_below(&random, 200000);
        mux_source_consume(&planner, step < planner.window.size ? step : planner.window.size);
        mux_seek_hint hint = mux_source_seek_hint(&planner);
        cr_assert_lt(planner.position - hint.checkpoint.position, 300000);
        cr_assert(mux_source_open_memory(&entered, mux_buffer_str(&packed), NULL) &&
                  mux_source_jump(&entered, planner.position, hint, NULL) &&
                  mux_source_fill_all(&entered, NULL));
        cr_assert(mux_str_equal(entered.window, planner.window));
        mux_source_close(&entered);
    }
    mux_source_free(&entered);
    mux_source_free(&planner);
    mux_stop_job_threads(jobs);
    mux_buffer_free(&packed);
    mux_buffer_free(&text);
}

/* Archives and encodings, whole, cut and dribbled through a pipe. */
#include <bzlib.h>
#include <criterion/criterion.h>
#include <lzma.h>
#include <zlib.h>
#include <zstd.h>

#include "runtime/bytes/source.h"
#include "tests/support/reading.h"

static const char *const archives[] = {"gzip", "zstd", "xz", "bzip2"};

static size_t gzip(mux_str plain, char *out, size_t room) {
    z_stream stream = {.next_in = (Bytef *)plain.data,
                       .avail_in = (uInt)plain.size,
                       .next_out = (Bytef *)out,
                       .avail_out = (uInt)room};
    cr_assert_eq(deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY), Z_OK);
    cr_assert_eq(deflate(&stream, Z_FINISH), Z_STREAM_END);
    deflateEnd(&stream);
    return stream.total_out;
}

static void add_member(const char *archive, mux_str plain, mux_buffer *out) {
    unsigned room = (unsigned)plain.size + 1000;
    cr_assert(mux_buffer_reserve(out, room));
    char *end = out->data + out->size;
    if (!strcmp(archive, "gzip")) {
        out->size += gzip(plain, end, room);
    } else if (!strcmp(archive, "zstd")) {
        out->size += ZSTD_compress(end, room, plain.data, plain.size, 1);
    } else if (!strcmp(archive, "xz")) {
        cr_assert_eq(lzma_easy_buffer_encode(0, LZMA_CHECK_CRC32, NULL, (const uint8_t *)plain.data,
                                             plain.size, (uint8_t *)out->data, &out->size,
                                             out->capacity),
                     LZMA_OK);
    } else {
        cr_assert_eq(
            BZ2_bzBuffToBuffCompress(end, &room, (char *)plain.data, (unsigned)plain.size, 1, 0, 0),
            BZ_OK);
        out->size += room;
    }
}

static bool unpacks_to(mux_str packed, mux_str plain, mux_error *error) {
    mux_source source = {0};
    bool read =
        mux_source_open_memory(&source, packed, error) && mux_source_fill_all(&source, error);
    cr_assert(!read || mux_str_equal(source.window, plain));
    mux_source_free(&source);
    return read;
}

Test(source, an_archive_cut_anywhere_is_an_error) {
    for (size_t i = 0; i < MUX_COUNT_OF(archives); i++) {
        mux_buffer packed = {0};
        add_member(archives[i], mux_str_of("[1,"), &packed);
        size_t first = packed.size;
        add_member(archives[i], mux_str_of("2]"), &packed);
        for (size_t size = 5; size <= packed.size; size++) {
            mux_error error = {0};
            mux_str plain = mux_str_of(size == first ? "[1," : "[1,2]");
            bool read = unpacks_to((mux_str){packed.data, size}, plain, &error);
            cr_assert_eq(read, size == first || size == packed.size, "%s %zu", archives[i], size);
            cr_assert(read || (strstr(error.message, archives[i]) && strstr(error.message, "cut")));
        }
        mux_buffer_append(&packed, "\0\0\0", 3);
        cr_assert(unpacks_to(mux_buffer_str(&packed), mux_str_of("[1,2]"), NULL));
        mux_buffer_puts(&packed, "and some text after it");
        mux_error error;
        cr_assert(!unpacks_to(mux_buffer_str(&packed), mux_str_of(""), &error));
        cr_assert(strstr(error.message, "damaged"), "%s", error.message);
        mux_buffer_free(&packed);
    }
}

Test(source, zstd_may_start_with_any_skippable_frame) {
    for (char kind = 0x50; kind <= 0x5F; kind++) {
        mux_buffer packed = {0};
        mux_buffer_put(&packed, kind);
        mux_buffer_append(&packed, "\x2A\x4D\x18\2\0\0\0ab", 9);
        add_member("zstd", mux_str_of("[1]"), &packed);
        cr_expect(unpacks_to(mux_buffer_str(&packed), mux_str_of("[1]"), NULL));
        mux_buffer_free(&packed);
    }
}

Test(source, a_zstd_window_of_4_gib_is_past_a_limit) {
    static const char frame[] = "\x28\xB5\x2F\xFD\0\xB0\x09\0\0x"; /* a window of 2^(10 + 0xB0/8) */
    mux_error error;
    cr_assert(!unpacks_to((mux_str){frame, sizeof frame - 1}, mux_str_of(""), &error));
    cr_expect(error.code == MUX_ERROR_LIMIT && strstr(error.message, "2 GiB"), "%s", error.message);
}

Test(source, members_that_end_within_lines_stream_from_a_pipe) {
    mux_buffer plain = {0}, expected = {0};
    for (unsigned line = 1; line <= 20000; line++) {
        mux_buffer_printf(&plain, "[%u,\"some more\"]\n", line * 7919);
        mux_buffer_printf(&expected, "0:%u [%u,\"some more\"]\n", line, line * 7919);
    }
    for (size_t i = 0; i < MUX_COUNT_OF(archives); i++) {
        mux_buffer packed = {0};
        add_member(archives[i], (mux_str){plain.data, 1001}, &packed);
        add_member(archives[i], mux_str_of(""), &packed);
        add_member(archives[i], (mux_str){plain.data + 1001, plain.size - 1001}, &packed);
        reading run = {.options = {.wants_places = true, .threads = 2, .piece_size = 50000}};
        cr_assert(read_as_pipe(&run, mux_buffer_str(&packed), 777), "%s", run.reports.data);
        cr_assert(mux_str_equal(mux_buffer_str(&run.trees), mux_buffer_str(&expected)));
        cr_assert_eq(run.bytes, plain.size);
        reading_free(&run);
        mux_buffer_free(&packed);
    }
    mux_buffer_free(&plain);
    mux_buffer_free(&expected);
}

Test(source, compressed_utf16_a_byte_at_a_time) {
    static const char units[] = "\xFF\xFE\"\0\xE9\0\x3D\xD8\x00\xDE\"\0\n\0\x37\0";
    mux_str plain = {units, sizeof units - 1};
    mux_buffer packed = {0};
    add_member("gzip", plain, &packed);
    reading run = {.options = {.wants_places = true}};
    cr_assert(read_as_pipe(&run, plain, 1) && read_as_pipe(&run, mux_buffer_str(&packed), 1));
    cr_assert_str_eq(run.trees.data, "0:1 \"é😀\"\n0:2 7\n0:1 \"é😀\"\n0:2 7\n");

    mux_storage storage = {0};
    cr_assert(mux_load_bytes(mux_buffer_str(&packed), MUX_FORMAT_AUTO,
                             &(mux_load_options){.view = MUX_VIEW_BASE}, &storage, NULL));
    cr_assert(storage.tree.root_count == 2 && mux_str_is(storage.tree.text, "\"é😀\"\n7"));
    mux_storage_free(&storage);
    reading_free(&run);
    mux_buffer_free(&packed);
}

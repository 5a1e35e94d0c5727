#include "runtime/bytes/source.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /* Below this, read costs less than mmap, since munmap interrupts every thread. */
    SMALLEST_MAPPED = 1 << 20,
    READ_SIZE = 128 << 10,
    PIPE_SIZE = 1 << 20,
    WATCH_MS = 20,         /* how often a wait for a pipe checks the budget */
    RELEASE_SIZE = 4 << 20 /* a multiple of every page size */
};

static void hold_stable(mux_source *source, mux_str bytes) {
    source->window = bytes.size ? bytes : mux_str_of("");
    source->at_end = source->is_stable = true;
}

/* Leaves at least `extra` free bytes after the window. The window moves to the front only when it
 * is no larger than what was consumed, which keeps the copying linear. */
static bool make_room(mux_source *source, size_t extra) {
    mux_buffer *buffer = &source->buffer;
    size_t consumed = buffer->size - source->window.size;
    if (consumed && consumed >= source->window.size) {
        memmove(buffer->data, source->window.data, source->window.size);
        buffer->size = source->window.size;
        consumed = 0;
    }
    bool is_allowed =
        mux_budget_hold(source->budget, MUX_MEMORY_INPUT, buffer->size, &source->failure);
    bool reserved = is_allowed && mux_buffer_reserve(buffer, extra);
    if (buffer->data)
        source->window.data = buffer->data + consumed;
    return reserved || (is_allowed && mux_fail_memory(&source->failure));
}

static void extend_window(mux_source *source, size_t size) {
    source->buffer.size += size;
    source->window.size += size;
}

/* True if the file is ready to be read. Fails the source if it is interrupted; a decoding source
 * has no file, and calls this only for that. */
static bool await_bytes(mux_source *source, bool wait) {
    struct pollfd events[] = {{.fd = source->below ? -1 : source->file, .events = POLLIN},
                              {.fd = source->interrupt ? source->interrupt : -1, .events = POLLIN}};
    int timeout = !wait ? 0 : mux_budget_needs_watching(source->budget) ? WATCH_MS : -1;
    for (int ready; (ready = poll(events, 2, timeout)) < 0 || (!ready && wait);) {
        if (ready < 0 && errno != EINTR)
            return mux_fail_system(&source->failure, errno, "cannot read");
        if (!mux_budget_check(source->budget, &source->failure))
            return false;
    }
    if (events[1].revents)
        return mux_fail_system(&source->failure, ECANCELED, "cannot read");
    return events[0].revents != 0;
}

/* This and the next two are false after a failure, and if they would block without `wait`. */
static bool read_some(mux_source *source, size_t size, bool wait) {
    if (!make_room(source, size) || (source->may_block && !await_bytes(source, wait)))
        return false;
    ssize_t got = read(source->file, source->buffer.data + source->buffer.size, size);
    if (got < 0)
        return errno == EINTR || errno == EAGAIN ||
               mux_fail_system(&source->failure, errno, "cannot read");
    extend_window(source, (size_t)got);
    source->at_end = got == 0;
    return true;
}

static bool feed_some(mux_source *source, size_t size, bool wait) {
    if ((!wait && source->feed->may_block) || !make_room(source, size))
        return false;
    mux_flow flow = {mux_str_of(""), .out = source->buffer.data + source->buffer.size,
                     .room = size};
    bool fed = source->feed->read(source->feed->context, source, &flow, &source->failure);
    extend_window(source, size - flow.room);
    source->at_end = fed && flow.finished;
    return fed;
}

static bool decode_some(mux_source *source, size_t size, bool wait) {
    mux_source *below = source->below;
    if (source->interrupt && source->window.size >= PIPE_SIZE)
        await_bytes(source, false);
    mux_source_inherit(below, source);
    mux_source_fill(below, 0, source->lookahead, NULL);
    if (source->failure.code || !make_room(source, size))
        return false;
    /* What other threads decode ahead would escape a limit on memory. */
    bool is_limited = source->budget && source->budget->memory_limit;
    mux_flow flow = {below->window,
                     below->at_end,
                     source->buffer.data + source->buffer.size,
                     size,
                     .jobs = is_limited ? NULL : source->jobs,
                     .budget = source->budget};
    bool decoded = source->decoder->step(source->decoder_state, &flow, &source->failure);
    source->lookahead = flow.wanted;
    size_t used = below->window.size - flow.in.size;
    mux_source_consume(below, used);
    mux_source_release(below, below->position);
    extend_window(source, size - flow.room);
    source->at_end = decoded && flow.finished;
    if (!decoded || used || flow.room < size || flow.finished)
        return decoded;
    /* The decoder is stuck until it gets more input. */
    if (below->at_end)
        return mux_fail(&source->failure, MUX_ERROR_DOCUMENT, "the %s data is cut short",
                        source->decoder->name);
    size_t held = below->window.size;
    return mux_source_fill(below, wait ? held + 1 : 0, held + READ_SIZE, &source->failure) &&
           (below->window.size > held || below->at_end);
}

bool mux_source_fill(mux_source *source, size_t least, size_t wanted, mux_error *error) {
    wanted = wanted > least ? wanted : least;
    while (source->window.size < wanted && !source->at_end && !source->failure.code) {
        size_t missing = wanted - source->window.size;
        size_t size = missing < READ_SIZE ? READ_SIZE : missing < PIPE_SIZE ? missing : PIPE_SIZE;
        bool wait = source->window.size < least;
        bool has_read = source->below  ? decode_some(source, size, wait)
                        : source->feed ? feed_some(source, size, wait)
                                       : read_some(source, size, wait);
        if (!has_read)
            break;
    }
    return source->window.size >= least || source->at_end || mux_pass_on(&source->failure, error);
}

bool mux_source_fill_all(mux_source *source, mux_error *error) {
#ifdef MADV_POPULATE_READ
    /* One call instead of a fault every few pages. Only advice: old kernels refuse it. */
    if (source->mapping.size)
        madvise((void *)source->mapping.data, source->mapping.size, MADV_POPULATE_READ);
#endif
    return mux_source_fill(source, SIZE_MAX, SIZE_MAX, error);
}

void mux_source_release_range(const mux_source *source, uint64_t from, uint64_t to) {
    from -= from % RELEASE_SIZE;
    to -= to % RELEASE_SIZE;
    if (source->mapping.size && from < to)
        madvise((char *)source->mapping.data + from, to - from, MADV_DONTNEED);
}

void mux_source_release(mux_source *source, uint64_t position) {
    mux_source_release_range(source, source->released, position);
    source->released = position;
}

void mux_source_copy(const mux_source *source, mux_str bytes, mux_buffer *out) {
    size_t offset = (uintptr_t)bytes.data - (uintptr_t)source->mapping.data;
    if (offset < source->mapping.size && mux_buffer_reserve(out, bytes.size) &&
        pread(source->file, out->data + out->size, bytes.size, (off_t)offset) ==
            (ssize_t)bytes.size)
        out->size += bytes.size;
    else
        mux_buffer_append(out, bytes.data, bytes.size);
}

bool mux_source_keep(mux_source *source, mux_str *bytes, mux_buffer *keeper) {
    if (source->is_stable)
        return true;
    /* Copy whichever is smaller. If that is the window, the two buffers then change places. */
    bool swaps = bytes->size > source->window.size;
    mux_str *copied = swaps ? &source->window : bytes;
    keeper->size = 0;
    mux_buffer_append(keeper, copied->data, copied->size);
    if (keeper->failed)
        return false;
    *copied = mux_buffer_str(keeper);
    if (swaps) {
        mux_buffer old = source->buffer;
        source->buffer = *keeper;
        *keeper = old;
    }
    return true;
}

int mux_source_new_interrupt(void) {
    /* If a standard stream is closed, the eventfd must not take its number. */
    int first = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (first < 0 || first > STDERR_FILENO)
        return first < 0 ? 0 : first;
    int moved = fcntl(first, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(first);
    return moved < 0 ? 0 : moved;
}

/* Puts a decoder on top of the source, from the window's start on. The position restarts at 0. */
static bool push_decoder(mux_source *source, const mux_decoder *decoder, mux_error *error) {
    mux_source *below = malloc(sizeof *below);
    void *state = calloc(1, decoder->state_size + 1);
    if (!below || !state) {
        free(below);
        free(state);
        return mux_fail_memory(error);
    }
    *below = *source;
    *source = (mux_source){.window = mux_str_of(""),
                           .is_open = true,
                           .path = below->path,
                           .buffer = below->spare,
                           .below = below,
                           .decoder = decoder,
                           .decoder_state = state};
    mux_source_inherit(source, below);
    below->spare = (mux_buffer){0};
    return true;
}

bool mux_source_decode_unicode(mux_source *source, mux_error *error) {
    /* Two ASCII bytes settle it, so a line of one digit on a pipe is not kept waiting. */
    if (!mux_source_fill(source, 2, 0, error))
        return false;
    const signed char *head = (const signed char *)source->window.data;
    if (source->window.size < 2 || (head[0] > 0 && head[1] > 0))
        return true;
    if (!mux_source_fill(source, 4, 0, error))
        return false;
    size_t mark;
    const mux_decoder *decoder = mux_encoding_decoder(mux_detect_encoding(source->window, &mark));
    mux_source_consume(source, mark);
    return !decoder || push_decoder(source, decoder, error);
}

/* Adds a decompressor if the input starts with its magic number. */
static bool detect_compression(mux_source *source, mux_error *error) {
    for (;;) {
        bool undecided;
        const mux_decoder *decoder = mux_decompressor(source->window, &undecided);
        if (decoder)
            return push_decoder(source, decoder, error);
        if (!undecided || source->at_end)
            return true;
        if (!mux_source_fill(source, source->window.size + 1, 0, error))
            return false;
    }
}

/* A file that cannot be mapped is left to be read like a pipe. */
static void take_regular_file(mux_source *source, size_t size) {
    if (size < SMALLEST_MAPPED) {
        if (read_some(source, size + 1, true) && source->window.size == size)
            hold_stable(source, source->window);
        return;
    }
    const char *pages = mmap(NULL, size, PROT_READ, MAP_PRIVATE, source->file, 0);
    if (pages == MAP_FAILED)
        return;
    source->mapping = (mux_str){pages, size};
    hold_stable(source, source->mapping);
    if (!source->owns_file)
        lseek(source->file, 0, SEEK_END);
}

bool mux_source_open(mux_source *source, const mux_origin *origin, mux_error *error) {
    const char *path = source->path = origin->path;
    source->is_open = true;
    source->window = mux_str_of("");
    source->feed = origin->feed;
    if (source->feed)
        return detect_compression(source, error);
    if (!path && origin->bytes.data)
        return mux_source_open_memory(source, origin->bytes, error);
    /* Without O_NONBLOCK, nothing could interrupt the wait for a named pipe's writer. */
    source->file =
        path ? open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY | O_NONBLOCK) : origin->descriptor;
    source->owns_file = path && source->file >= 0;
    struct stat status;
    if (source->file < 0 || fstat(source->file, &status) != 0)
        return mux_fail_system(error, errno, "cannot open");
    source->is_folder = path && S_ISDIR(status.st_mode);
    source->may_block = !S_ISREG(status.st_mode);
    if (S_ISFIFO(status.st_mode) && fcntl(source->file, F_GETPIPE_SZ) < PIPE_SIZE)
        fcntl(source->file, F_SETPIPE_SZ, PIPE_SIZE);
    if (S_ISREG(status.st_mode) && (path || lseek(source->file, 0, SEEK_CUR) == 0))
        take_regular_file(source, (size_t)status.st_size);
    return detect_compression(source, error);
}

bool mux_source_open_memory(mux_source *source, mux_str bytes, mux_error *error) {
    hold_stable(source, bytes);
    return detect_compression(source, error);
}

static const mux_source *lowest(const mux_source *source) {
    while (source->below)
        source = source->below;
    return source;
}

bool mux_source_may_block(const mux_source *source) {
    source = lowest(source);
    return source->feed ? source->feed->may_block : source->may_block;
}

uint64_t mux_source_stored_position(const mux_source *source) {
    source = lowest(source);
    return source->feed ? source->feed->stored_position : source->position;
}

static void pop_decoder(mux_source *source) {
    mux_source *below = source->below;
    if (source->decoder->end)
        source->decoder->end(source->decoder_state);
    free(source->decoder_state);
    free(source->checkpoints.items);
    mux_buffer_free(&source->spare);
    below->spare = source->buffer;
    *source = *below;
    free(below);
}

void mux_source_close_file(mux_source *source) {
    while (source->below)
        source = source->below;
    if (source->owns_file)
        close(source->file);
    source->owns_file = false;
}

void mux_source_close(mux_source *source) {
    while (source->below)
        pop_decoder(source);
    if (source->mapping.size)
        munmap((void *)source->mapping.data, source->mapping.size);
    if (source->owns_file)
        close(source->file);
    *source = (mux_source){.buffer = source->buffer, .spare = source->spare};
    mux_buffer_clear(&source->buffer);
    mux_buffer_clear(&source->spare);
}

void mux_source_free(mux_source *source) {
    mux_source_close(source);
    mux_buffer_free(&source->buffer);
    mux_buffer_free(&source->spare);
}

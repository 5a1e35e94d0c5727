/* mux: a reader's rows as an Apache Arrow stream. No part of Arrow is needed. See libmux(3). */
#ifndef MUX_ARROW_H
#define MUX_ARROW_H

#include "mux.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Arrow's C data and stream interfaces fix these three structures, and also the guards that let
 * several headers declare them. */
#ifndef ARROW_C_DATA_INTERFACE
#define ARROW_C_DATA_INTERFACE

#define ARROW_FLAG_DICTIONARY_ORDERED 1
#define ARROW_FLAG_NULLABLE 2
#define ARROW_FLAG_MAP_KEYS_SORTED 4

struct ArrowSchema {
    const char *format, *name, *metadata;
    int64_t flags, n_children;
    struct ArrowSchema **children, *dictionary;
    void (*release)(struct ArrowSchema *);
    void *private_data;
};

struct ArrowArray {
    int64_t length, null_count, offset, n_buffers, n_children;
    const void **buffers;
    struct ArrowArray **children, *dictionary;
    void (*release)(struct ArrowArray *);
    void *private_data;
};
#endif

#ifndef ARROW_C_STREAM_INTERFACE
#define ARROW_C_STREAM_INTERFACE

struct ArrowArrayStream {
    int (*get_schema)(struct ArrowArrayStream *, struct ArrowSchema *out);
    int (*get_next)(struct ArrowArrayStream *, struct ArrowArray *out);
    const char *(*get_last_error)(struct ArrowArrayStream *);
    void (*release)(struct ArrowArrayStream *);
    void *private_data;
};
#endif

/* Either function may be NULL. */
typedef struct mux_arrow_watcher {
    void *context;

    /* Runs within get_next, on its thread: once a call, and every 50 ms of a wait. False stops the
     * stream. `progress` has no `input`. */
    bool (*tick)(void *context, const mux_progress *progress);

    /* Gets each error, in input order, on any of the reader's threads. `input` may be NULL. Return
     * true to skip the error, which suits a reader that keeps going. */
    bool (*report)(void *context, const char *input, const mux_error *error);
} mux_arrow_watcher;

/* A structure with a child for each of the query's fields. */
MUX_API bool mux_arrow_schema(const mux_query *query, struct ArrowSchema *out, mux_error *error);

/* Gives the rows of a reader that has its inputs and has not begun. The first get_next starts it.
 * After the rows that came before it, an error ends the stream, unless the watcher skips it.
 * Release the stream before you free the reader; its arrays and schemas may outlive both. */
MUX_API bool mux_arrow_stream(mux_reader *reader, const mux_arrow_watcher *watcher,
                              struct ArrowArrayStream *out, mux_error *error);

#ifdef __cplusplus
}
#endif

#endif

/* mux: what an unknown input holds, and how to get rows from it. See libmux(3). */
#ifndef MUX_DESCRIBE_H
#define MUX_DESCRIBE_H

#include "mux.h"

#ifdef __cplusplus
extern "C" {
#endif

/* As mux_options_add_field and mux_options_set_field_type take it. */
typedef struct mux_suggested_field {
    const char *name, *xpath;
    mux_column_type type; /* fits every value that was seen */
} mux_suggested_field;

/* The library makes these, and may add members at the end. */
typedef struct mux_description {
    const char *report; /* the tree of distinct paths, with counts, types and samples */
    const char *xpath;  /* of the rows; NULL if the reader has a query, or read nothing */
    const mux_suggested_field *fields;
    size_t field_count;
} mux_description;

/* A reader that only mux_describe can run. */
MUX_API mux_reader *mux_reader_without_query(const mux_options *options, mux_error *error);

/* Reads to the end, like mux_reader_run. If the reader has a query, its matches are described, and
 * they are the rows. The handler may be NULL; its `prepare` is not called, and its `commit` gets no
 * bytes. An error gives NULL, unless the handler has a `report` and the reader keeps going or
 * recovers. */
MUX_API mux_description *mux_describe(mux_reader *reader, const mux_handler *handler,
                                      mux_error *error);
MUX_API void mux_description_free(mux_description *description);

#ifdef __cplusplus
}
#endif

#endif

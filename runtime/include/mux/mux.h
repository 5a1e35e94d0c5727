/* mux: select nodes from trees with compiled queries. */
#ifndef MUX_MUX_H
#define MUX_MUX_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define MUX_API __attribute__((visibility("default")))
#else
#define MUX_API
#endif

typedef enum mux_code {
    MUX_OK = 0,
    MUX_ERROR_MEMORY = 1,      /* an allocation failed */
    MUX_ERROR_IO = 2,          /* a file could not be read or written */
    MUX_ERROR_QUERY = 3,       /* a query or schema is not well formed */
    MUX_ERROR_UNSUPPORTED = 4, /* it is well formed, but mux cannot express it */
    MUX_ERROR_DOCUMENT = 5,    /* a document or archive is not well formed */
    MUX_ERROR_LIMIT = 6,       /* a documented limit was passed */
    MUX_ERROR_ARGUMENT = 7,    /* a call or an option was used wrongly */
    MUX_ERROR_VERSION = 8,     /* an evaluator was made for another ABI */
    MUX_ERROR_INTERNAL = 9     /* a fault in mux */
} mux_code;

/* Filled in on failure only. Every function accepts NULL in its place. */
typedef struct mux_error {
    mux_code code;
    uint64_t line, column;   /* from 1, the column in characters; 0 where there is no position */
    uint64_t offset, length; /* the bytes at fault in a query's text */
    char message[512];       /* UTF-8, one line, without the position */
} mux_error;

typedef enum mux_kind {
    MUX_ELEMENT = 1, /* also every JSON value */
    MUX_DOCUMENT = 2,
    MUX_ATTRIBUTE = 4,
    MUX_TEXT = 8,
    MUX_COMMENT = 16,
    MUX_INSTRUCTION = 32
} mux_kind;

typedef enum mux_format {
    MUX_FORMAT_AUTO = 0,
    MUX_FORMAT_XML = 1,
    MUX_FORMAT_JSON = 2,
    MUX_FORMAT_JSONL = 3
} mux_format;

typedef struct mux_options mux_options;
typedef struct mux_query mux_query;
typedef struct mux_doc mux_doc;
typedef struct mux_result mux_result;
typedef struct mux_evaluator mux_evaluator;

/* Names a node of one document. */
typedef uint64_t mux_node;

/* In libmux only. Each returns NULL on failure; NULL options mean the defaults. */
MUX_API mux_query *mux_compile(const char *text, const mux_options *options, mux_error *error);
MUX_API mux_query *mux_compile_xpath(const char *text, const mux_options *options,
                                     mux_error *error);

/* A query over an evaluator that muxc compiled ahead of time. */
MUX_API mux_query *mux_query_load(const mux_evaluator *evaluator, mux_error *error);
MUX_API void mux_query_free(mux_query *query);

MUX_API mux_doc *mux_doc_open(const char *path, const mux_options *options, mux_error *error);
MUX_API mux_doc *mux_doc_parse(const void *bytes, size_t size, const mux_options *options,
                               mux_error *error);
MUX_API void mux_doc_free(mux_doc *doc);

MUX_API mux_result *mux_eval(const mux_query *query, const mux_doc *doc, mux_error *error);
MUX_API size_t mux_result_count(const mux_result *result);
MUX_API const mux_node *mux_result_nodes(const mux_result *result); /* in document order */
MUX_API void mux_result_free(mux_result *result);

#ifdef __cplusplus
}
#endif

#endif

/* mux: select nodes from trees with compiled queries. See libmux(3).
 *
 * Text is UTF-8. A function that fails returns NULL or false and fills in its mux_error. Each
 * *_free accepts NULL. Queries, documents and results never change, so threads may share them. */
#ifndef MUX_MUX_H
#define MUX_MUX_H

#include <stdbool.h>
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
    MUX_ERROR_DOCUMENT = 5,    /* a document or its compression is faulty */
    MUX_ERROR_LIMIT = 6,       /* a documented limit was passed */
    MUX_ERROR_ARGUMENT = 7,    /* a call or an option was used wrongly */
    MUX_ERROR_VERSION = 8,     /* an evaluator was made for another ABI */
    MUX_ERROR_INTERNAL = 9,    /* a fault in mux */
    MUX_ERROR_NOT_FOUND = 10   /* the node has no such attribute */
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

/* Names a node of one document, the same in every result. Among elements, a lower number comes
 * earlier in the document. */
typedef uint64_t mux_node;
#define MUX_NO_NODE UINT64_MAX

/* The version of the library in use, as "MAJOR.MINOR.PATCH". */
MUX_API const char *mux_version(void);

/* Options. A call reads those that concern it and keeps none; NULL means the defaults. */

MUX_API mux_options *mux_options_new(mux_error *error);
MUX_API void mux_options_free(mux_options *options);

/* For compiling. */
MUX_API bool mux_options_set_namespace(mux_options *options, const char *prefix, const char *uri,
                                       mux_error *error);
MUX_API void mux_options_set_strict_namespaces(mux_options *options, bool strict);

/* For loading. */
MUX_API void mux_options_set_format(mux_options *options, mux_format format);
MUX_API void mux_options_set_load_dtd(mux_options *options, bool load);

/* For mux_eval_with: the value of $name. */
MUX_API bool mux_options_set_parameter(mux_options *options, const char *name, const char *value,
                                       mux_error *error);

/* Queries. The first two are in libmux only; all else is in libmuxrt too. */

MUX_API mux_query *mux_compile(const char *text, const mux_options *options, mux_error *error);
MUX_API mux_query *mux_compile_xpath(const char *text, const mux_options *options,
                                     mux_error *error);

/* A query over an evaluator that muxc compiled ahead of time. */
MUX_API mux_query *mux_query_load(const mux_evaluator *evaluator, mux_error *error);
MUX_API void mux_query_free(mux_query *query);

/* Documents: XML, JSON or JSON Lines, compressed or not. */

/* The file may be mapped: do not change it in place while the document lives. */
MUX_API mux_doc *mux_doc_open(const char *path, const mux_options *options, mux_error *error);

/* The bytes are copied. */
MUX_API mux_doc *mux_doc_parse(const void *bytes, size_t size, const mux_options *options,
                               mux_error *error);
MUX_API void mux_doc_free(mux_doc *doc);

/* Evaluation. A result needs neither its query nor its document to stay. */

MUX_API mux_result *mux_eval(const mux_query *query, const mux_doc *doc, mux_error *error);
MUX_API mux_result *mux_eval_with(const mux_query *query, const mux_doc *doc,
                                  const mux_options *options, mux_error *error);
MUX_API size_t mux_result_count(const mux_result *result);
MUX_API const mux_node *mux_result_nodes(const mux_result *result); /* in document order */
MUX_API void mux_result_free(mux_result *result);

/* Nodes. Every string ends in a NUL. JSON may also hold NULs, so `size` gets the length, unless it
 * is NULL. For a node that is not the document's, each returns NULL, 0 or MUX_NO_NODE. */

MUX_API mux_kind mux_node_kind(const mux_doc *doc, mux_node node);
MUX_API mux_node mux_node_parent(const mux_doc *doc, mux_node node); /* MUX_NO_NODE at the top */
MUX_API uint64_t mux_node_line(const mux_doc *doc, mux_node node);   /* from 1; 0 in a built tree */

/* An element's place among the elements of its document, the root being 0; -1 for anything else. */
MUX_API int64_t mux_node_index(const mux_doc *doc, mux_node node);

/* The name as written, and its namespace; "" for none. They last as long as the document. */
MUX_API const char *mux_node_name(const mux_doc *doc, mux_node node, size_t *size);
MUX_API const char *mux_node_namespace(const mux_doc *doc, mux_node node);

/* What a filter prints with --text, by default, and with --path. Give each to mux_free. */
MUX_API char *mux_node_text(const mux_doc *doc, mux_node node, size_t *size, mux_error *error);
MUX_API char *mux_node_source(const mux_doc *doc, mux_node node, size_t *size, mux_error *error);
MUX_API char *mux_node_path(const mux_doc *doc, mux_node node, size_t *size, mux_error *error);

/* The value of the attribute with this name as written; give it to mux_free. If there is none, it
 * fails with MUX_ERROR_NOT_FOUND. */
MUX_API char *mux_node_attribute(const mux_doc *doc, mux_node node, const char *name,
                                 mux_error *error);

/* A name, its value, the next name, and so on, and then NULL. One mux_free frees it all. */
MUX_API char **mux_node_attributes(const mux_doc *doc, mux_node node, mux_error *error);

MUX_API void mux_free(void *memory);

/* A document from the host's own tree, told in document order. A name may be any text, and all text
 * is copied. The first fault is remembered, and reported by mux_doc_builder_finish. */

typedef struct mux_doc_builder mux_doc_builder;

MUX_API mux_doc_builder *mux_doc_builder_new(mux_error *error);

/* Starts an element, and returns the node that it will be. `data` is for mux_node_data. */
MUX_API mux_node mux_doc_builder_open(mux_doc_builder *builder, const char *name, void *data);

/* Before the element's text and children. */
MUX_API void mux_doc_builder_attribute(mux_doc_builder *builder, const char *name,
                                       const char *value);
MUX_API void mux_doc_builder_text(mux_doc_builder *builder, const char *text, size_t size);
MUX_API void mux_doc_builder_close(mux_doc_builder *builder);

/* Frees the builder, whether it succeeds or not. To give up, call mux_doc_builder_free instead. */
MUX_API mux_doc *mux_doc_builder_finish(mux_doc_builder *builder, mux_error *error);
MUX_API void mux_doc_builder_free(mux_doc_builder *builder);

/* NULL for anything but an element of a built document. */
MUX_API void *mux_node_data(const mux_doc *doc, mux_node node);

#ifdef __cplusplus
}
#endif

#endif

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
    MUX_ERROR_NOT_FOUND = 10,  /* the node has no such attribute */
    MUX_ERROR_STOPPED = 11,    /* the time ran out, or the host cancelled the call */
    MUX_ERROR_VALUE = 12       /* an expression met a value that it cannot take */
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
    MUX_FORMAT_JSONL = 3,
    MUX_FORMAT_HTML = 4
} mux_format;

typedef enum mux_language {
    MUX_LANGUAGE_AUTO = 0, /* by a file's ending */
    MUX_LANGUAGE_MX = 1,
    MUX_LANGUAGE_XPATH = 2,
    MUX_LANGUAGE_WATA = 3,
    MUX_LANGUAGE_NSTA = 4,
    MUX_LANGUAGE_MSO = 5,
    /* A schema selects the root of each valid document. */
    MUX_LANGUAGE_DTD = 6,
    MUX_LANGUAGE_XSD = 7,
    MUX_LANGUAGE_SDTD = 8,
    /* Sets of rules: lines of NAME = XPATH, and a Schematron schema. */
    MUX_LANGUAGE_RULES = 9,
    MUX_LANGUAGE_SCHEMATRON = 10
} mux_language;

typedef struct mux_options mux_options;
typedef struct mux_query mux_query;
typedef struct mux_doc mux_doc;
typedef struct mux_result mux_result;
typedef struct mux_evaluator mux_evaluator;
typedef struct mux_batch mux_batch;
typedef struct mux_scratch mux_scratch;
typedef struct mux_reader mux_reader;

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
MUX_API void mux_options_set_max_states(mux_options *options, uint32_t states);

/* XPath 2.0's rules throughout, where they differ from 1.0's. */
MUX_API void mux_options_set_xpath2(mux_options *options, bool xpath2);
/* Refuses a query whose time is not proved linear in the document's size. */
MUX_API void mux_options_set_linear(mux_options *options, bool linear);
/* Adds a field to each match's row. A name that ends in [] gives a list, and a later field named
 * a[].b makes a[] a list of objects, each with a b. */
MUX_API bool mux_options_add_field(mux_options *options, const char *name, const char *xpath,
                                   mux_error *error);

/* Relative XPaths start at the node given to mux_eval_at. `kinds` is a mask of the mux_kind that it
 * may have; the fewer, the less a document must load. */
MUX_API void mux_options_set_context_kinds(mux_options *options, unsigned kinds);

/* For a schema: the name of the root element, and whether to ignore attributes and text. */
MUX_API bool mux_options_set_schema_root(mux_options *options, const char *name, mux_error *error);
MUX_API void mux_options_set_elements_only(mux_options *options, bool elements_only);

/* For Schematron: the id of a phase, "#ALL", or NULL for the schema's default. */
MUX_API bool mux_options_set_phase(mux_options *options, const char *phase, mux_error *error);

/* For loading. */
MUX_API void mux_options_set_format(mux_options *options, mux_format format);
MUX_API void mux_options_set_load_dtd(mux_options *options, bool load);
MUX_API void mux_options_set_recover(mux_options *options, bool recover);
MUX_API void mux_options_set_libxml2_only(mux_options *options, bool only);

/* For a reader. `records` is a name, several joined by |, or a JSON Pointer. `split` counts from 1,
 * and `token` is NULL or its line of mux_reader_plan. 0 threads, the default, is one a core. */
MUX_API bool mux_options_set_records(mux_options *options, const char *records, mux_error *error);
MUX_API bool mux_options_set_split(mux_options *options, uint64_t split, uint64_t splits,
                                   const char *token, mux_error *error);
MUX_API void mux_options_set_threads(mux_options *options, unsigned threads);
MUX_API void mux_options_set_keep_going(mux_options *options, bool keep_going);
MUX_API void mux_options_set_piece_size(mux_options *options, size_t bytes);

/* Takes the members of folders and archives that match this glob, in place of the usual endings. */
MUX_API bool mux_options_add_include(mux_options *options, const char *glob, mux_error *error);

/* What a reader provides beside matches and rows. Each costs time. */
typedef enum mux_detail {
    MUX_DETAIL_PLACES = 1,   /* indexes, paths and lines; on by default */
    MUX_DETAIL_TIMES = 2,    /* those of mux_progress */
    MUX_DETAIL_SUBTREES = 4, /* nodes for all the elements in a match; on by default */
    MUX_DETAIL_TRACE = 8     /* matches for every mux_rule_kind; also for a scratch */
} mux_detail;
MUX_API void mux_options_set_detail(mux_options *options, mux_detail detail, bool wanted);

/* For loading, evaluating and reading: bounds on each call, or on a reader's whole run. 0 and NULL
 * mean none. `cancelled` is polled, on any thread that works for the call. */
MUX_API void mux_options_set_timeout(mux_options *options, double seconds);
MUX_API void mux_options_set_cancel(mux_options *options, bool (*cancelled)(void *context),
                                    void *context);
MUX_API void mux_options_set_memory_limit(mux_options *options, size_t bytes);

/* For every call: `warn` is called for what is legal but probably a mistake. */
MUX_API void mux_options_set_warning_handler(mux_options *options,
                                             void (*warn)(void *context, const mux_error *warning),
                                             void *context);

/* Lets messages recommend the flags of mux's commands, for a host that has the same ones. */
MUX_API void mux_options_set_flag_advice(mux_options *options, bool advises);

/* For evaluating and reading: the value of $name. */
MUX_API bool mux_options_set_parameter(mux_options *options, const char *name, const char *value,
                                       mux_error *error);

/* Queries. The mux_compile functions are in libmux only; all others are in libmuxrt too. */

MUX_API mux_query *mux_compile(const char *text, const mux_options *options, mux_error *error);
MUX_API mux_query *mux_compile_xpath(const char *text, const mux_options *options,
                                     mux_error *error);
MUX_API mux_query *mux_compile_text(mux_language language, const char *text,
                                    const mux_options *options, mux_error *error);
MUX_API mux_query *mux_compile_file(mux_language language, const char *path,
                                    const mux_options *options, mux_error *error);

/* A query over an evaluator that muxc compiled ahead of time. */
MUX_API mux_query *mux_query_load(const mux_evaluator *evaluator, mux_error *error);
MUX_API void mux_query_free(mux_query *query);

/* The name of each $parameter, from 0; NULL after the last. */
MUX_API const char *mux_query_parameter(const mux_query *query, size_t index);

/* What a query gives for each document. */
typedef enum mux_shape {
    MUX_SHAPE_NODES = 0,   /* each once, in document order */
    MUX_SHAPE_VALUE = 1,   /* one item at most, which is no node */
    MUX_SHAPE_SEQUENCE = 2 /* any items, in the expression's own order */
} mux_shape;
MUX_API mux_shape mux_query_shape(const mux_query *query);

typedef enum mux_item_type {
    MUX_ITEM_NODE = 0,
    MUX_ITEM_STRING = 1,
    MUX_ITEM_BOOLEAN = 2,
    MUX_ITEM_INTEGER = 3,
    MUX_ITEM_DECIMAL = 4,
    MUX_ITEM_DOUBLE = 5, /* also every number of XPath 1.0 */
    MUX_ITEM_DATE = 6,
    MUX_ITEM_DATE_TIME = 7
} mux_item_type;

/* A match of a query of any shape. */
typedef struct mux_item {
    mux_item_type type;
    mux_node node;    /* MUX_NO_NODE for a value */
    double number;    /* the nearest to a number; 1 or 0 for a Boolean */
    const char *text; /* of a value, exact and ending in a NUL; NULL for a node */
    size_t size;
} mux_item;

/* Documents: XML, HTML, JSON or JSON Lines, compressed or not. */

/* The file may be mapped: do not change it in place while the document lives. */
MUX_API mux_doc *mux_doc_open(const char *path, const mux_options *options, mux_error *error);

/* The bytes are copied. */
MUX_API mux_doc *mux_doc_parse(const void *bytes, size_t size, const mux_options *options,
                               mux_error *error);

/* The bytes are not copied: keep them unchanged while the document lives. */
MUX_API mux_doc *mux_doc_parse_in_place(const void *bytes, size_t size, const mux_options *options,
                                        mux_error *error);
MUX_API void mux_doc_free(mux_doc *doc);

/* Evaluation. A result may outlive its query and its document. */

MUX_API mux_result *mux_eval(const mux_query *query, const mux_doc *doc, mux_error *error);
MUX_API mux_result *mux_eval_with(const mux_query *query, const mux_doc *doc,
                                  const mux_options *options, mux_error *error);

/* For a query compiled with context kinds. MUX_NO_NODE stands for the top of the document. */
MUX_API mux_result *mux_eval_at(const mux_query *query, const mux_doc *doc, mux_node context,
                                const mux_options *options, mux_error *error);

MUX_API size_t mux_result_count(const mux_result *result);
MUX_API const mux_node *mux_result_nodes(const mux_result *result); /* each item's `node` */
/* False if there is no such item. Its text lasts as long as the result. */
MUX_API bool mux_result_item(const mux_result *result, size_t index, mux_item *item);
MUX_API void mux_result_free(mux_result *result);

/* Nodes. Every string ends in a NUL. JSON may also hold NULs, so `size` gets the length, unless it
 * is NULL. For a node that is not the document's, each returns NULL, 0 or MUX_NO_NODE. */

MUX_API mux_kind mux_node_kind(const mux_doc *doc, mux_node node);
MUX_API mux_node mux_node_parent(const mux_doc *doc, mux_node node); /* MUX_NO_NODE at the top */
MUX_API uint64_t mux_node_line(const mux_doc *doc, mux_node node);   /* from 1; 0 in a built tree */

/* Among elements; MUX_NO_NODE where there is none. */
MUX_API mux_node mux_node_first_child(const mux_doc *doc, mux_node node);
MUX_API mux_node mux_node_next_sibling(const mux_doc *doc, mux_node node);
MUX_API mux_node mux_node_previous_sibling(const mux_doc *doc, mux_node node);

/* The first root element; in JSON Lines the other lines are its siblings. */
MUX_API mux_node mux_doc_root(const mux_doc *doc);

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

/* A document from the host's own tree, given in document order. A name may be any text, and all
 * text is copied. The first fault is remembered, and reported by mux_doc_builder_finish. */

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

/* Columns: the fields of some matches, laid out as Arrow has them. The library makes these, and may
 * add members at the end. */

typedef enum mux_column_type {
    MUX_COLUMN_STRING = 0, /* value i is the bytes from offsets[i] to offsets[i + 1] of `values` */
    MUX_COLUMN_LIST = 1,   /* value i is that range of the one child's values */
    MUX_COLUMN_OBJECT = 2, /* value i is value i of each child */
    MUX_COLUMN_INT = 3,    /* `values` is int64_t[] */
    MUX_COLUMN_FLOAT = 4,  /* double[] */
    MUX_COLUMN_BOOL = 5,   /* bits, like `valid` */
    MUX_COLUMN_DATE = 6,   /* int32_t[]: days since 1970 */
    MUX_COLUMN_TIMESTAMP = 7, /* int64_t[]: microseconds since 1970, in UTC */
    MUX_COLUMN_DECIMAL = 8,   /* a string: maybe a minus, up to 20 digits, and up to 18 places */
    MUX_COLUMN_JSON = 9       /* a string of compact JSON */
} mux_column_type;

typedef struct mux_column {
    const char *name; /* "" for the rows themselves, and for a list's items */
    mux_column_type type;
    size_t count, null_count;
    const uint8_t *valid; /* bit i % 8 of byte i / 8 is 0 if value i is null */
    const int64_t *offsets;
    const void *values;
    const struct mux_column *const *children;
    size_t child_count;
} mux_column;

/* For compiling: the type of a field's values. `name` is as the field was added, with or without a
 * final []. A value that does not fit is a MUX_ERROR_VALUE, or for a reader that keeps going, a
 * null and a report. */
MUX_API bool mux_options_set_field_type(mux_options *options, const char *name,
                                        mux_column_type type, mux_error *error);

/* The shape of a query's rows, without values: an object with a child for each field. */
MUX_API const mux_column *mux_query_columns(const mux_query *query);

/* Batches: one tree, and a query's matches in it. A batch belongs to one thread at a time, and
 * comes from a scratch or a reader, which says how long it lasts. */

MUX_API size_t mux_batch_count(const mux_batch *batch);
MUX_API const mux_node *mux_batch_nodes(const mux_batch *batch); /* each item's `node` */
/* False if there is no such match. Its text lasts as long as the batch. */
MUX_API bool mux_batch_item(const mux_batch *batch, size_t match, mux_item *item);

/* For the mux_node functions. A reader's document has only the nodes that its query needs, so no
 * other query can run on it. */
MUX_API const mux_doc *mux_batch_doc(const mux_batch *batch);

/* The name of the input that the batch comes from; NULL if it comes from a scratch. */
MUX_API const char *mux_batch_input(const mux_batch *batch);

/* Like the mux_node functions, for match number `match`, and quicker. A string has no NUL after it,
 * and lasts until the next of these calls. A node that is no element has its element's index. A
 * value's source is its text, and its path, index and line are those of the context node. */
MUX_API const char *mux_batch_text(mux_batch *batch, size_t match, size_t *size, mux_error *error);
MUX_API const char *mux_batch_source(mux_batch *batch, size_t match, size_t *size,
                                     mux_error *error);
MUX_API const char *mux_batch_json(mux_batch *batch, size_t match, size_t *size, mux_error *error);
MUX_API const char *mux_batch_path(mux_batch *batch, size_t match, size_t *size, mux_error *error);
MUX_API bool mux_batch_index(mux_batch *batch, size_t match, int64_t *index, mux_error *error);
MUX_API bool mux_batch_line(mux_batch *batch, size_t match, uint64_t *line, mux_error *error);

/* The rows of the next few matches, shaped like mux_query_columns. They last until the next call.
 * Their count is 0 after the last match. */
MUX_API const mux_column *mux_batch_next_rows(mux_batch *batch, mux_error *error);

/* Sets of rules. They are evaluated by a scratch or a reader, not by mux_eval. A batch has a match
 * for each node and rule, in document order and then in the order of the rules. */

typedef enum mux_rule_kind {
    MUX_RULE_QUERY = 0,  /* of a rules file */
    MUX_RULE_ASSERT = 1, /* it matches where the assertion fails */
    MUX_RULE_REPORT = 2,
    /* The rest match only with MUX_DETAIL_TRACE. */
    MUX_RULE_DIAGNOSTIC = 3, /* these two follow the match of their assertion */
    MUX_RULE_PROPERTY = 4,
    MUX_RULE_CONTEXT = 5, /* a Schematron rule, where it fires */
    MUX_RULE_PATTERN = 6, /* it and the next two match at the top; the message is the title */
    MUX_RULE_SCHEMA = 7,  /* rule 0 of a schema, named by the phase */
    MUX_RULE_PREFIX = 8   /* the message is its URI */
} mux_rule_kind;

/* It lasts as long as its query. The library may add members at the end. */
typedef struct mux_rule {
    mux_rule_kind kind;
    size_t number; /* from 0 */
    /* Each is NULL if there is none. In Schematron they are id, flag, role, test or context, and
     * xml:lang. */
    const char *name, *flag, *role, *xpath, *language;
    const struct mux_rule *pattern; /* that it belongs to, or itself */
    bool is_warning;                /* its findings leave a document valid */
} mux_rule;

/* NULL after the last, and for a query that is no set of rules. */
MUX_API const mux_rule *mux_query_rule(const mux_query *query, size_t number);
MUX_API const mux_rule *mux_batch_rule(const mux_batch *batch, size_t match);

/* One line, which ends in a NUL and lasts as long as the batch; "" for a rule of a rules file. */
MUX_API const char *mux_batch_message(const mux_batch *batch, size_t match, size_t *size,
                                      mux_error *error);

/* Whether the match's test or message could not be evaluated. Its message then says why. */
MUX_API bool mux_batch_is_error(const mux_batch *batch, size_t match);

/* Scratch: memory that one thread reuses for many small documents, so as not to allocate. */

MUX_API mux_scratch *mux_scratch_new(mux_error *error);
MUX_API void mux_scratch_free(mux_scratch *scratch);

/* Like mux_doc_parse_in_place. The document is the scratch's, and lasts until its next parse. */
MUX_API const mux_doc *mux_scratch_parse(mux_scratch *scratch, const void *bytes, size_t size,
                                         const mux_options *options, mux_error *error);

/* Like mux_eval_at, on any document. The batch borrows the query, the document and the options, and
 * lasts until the scratch is next used. */
MUX_API mux_batch *mux_scratch_eval(mux_scratch *scratch, const mux_query *query,
                                    const mux_doc *doc, mux_node context,
                                    const mux_options *options, mux_error *error);

/* Readers: a query over inputs of any length, on several threads, as a filter runs it. Add the
 * inputs, then read them once: with mux_reader_next, mux_reader_run or mux_reader_start. */

/* Copies the options, and borrows the query. */
MUX_API mux_reader *mux_reader_new(const mux_query *query, const mux_options *options,
                                   mux_error *error);

/* Stops the reader, and waits for its threads. */
MUX_API void mux_reader_free(mux_reader *reader);

/* A descriptor is read from where it stands, and left open. Memory is borrowed. */
MUX_API bool mux_reader_add_file(mux_reader *reader, const char *path, mux_error *error);
MUX_API bool mux_reader_add_descriptor(mux_reader *reader, int descriptor, const char *name,
                                       mux_error *error);
MUX_API bool mux_reader_add_memory(mux_reader *reader, const void *bytes, size_t size,
                                   const char *name, mux_error *error);

/* One input whose bytes the host pushes, in parts of any size, while another thread reads. A push
 * waits while the reader is behind, and fails once it wants no more. */
MUX_API bool mux_reader_add_pushed(mux_reader *reader, const char *name, mux_error *error);
MUX_API bool mux_reader_push(mux_reader *reader, const void *bytes, size_t size, mux_error *error);
MUX_API void mux_reader_end_push(mux_reader *reader);

/* Gives the next batch that has matches, in input order, or NULL at the end. It lasts until the
 * next call. Fails for a bad input or line; with keep_going, call it again after that. */
MUX_API bool mux_reader_next(mux_reader *reader, mux_batch **batch, mux_error *error);

typedef enum mux_next {
    MUX_NEXT_GO_ON = 0,
    MUX_NEXT_INPUT = 1, /* drop the rest of this input */
    MUX_NEXT_STOP = 2
} mux_next;

/* Any of the functions may be NULL. They run on the reader's threads. */
typedef struct mux_handler {
    void *context;

    /* Runs in parallel, on each batch that has matches. The batch lasts until this returns. */
    bool (*prepare)(void *context, mux_batch *batch, mux_error *error);

    /* These two run one at a time, in input order. `commit` gets the bytes that `prepare` wrote, in
     * one part or more, and with the last part the batch's number of matches. */
    mux_next (*commit)(void *context, const char *bytes, size_t size, size_t matches);
    void (*report)(void *context, const mux_error *error);
} mux_handler;

/* For `prepare`: keeps bytes for `commit`, which never gets one call's bytes in two parts. Like the
 * next function, it returns false if no more of the batch is wanted. */
MUX_API bool mux_batch_write(mux_batch *batch, const void *bytes, size_t size);

/* Waits until all earlier batches are committed. `prepare` may then do whatever `commit` may. */
MUX_API bool mux_batch_await_turn(mux_batch *batch);

/* Reads to the end. False, with the first error, if any was reported. */
MUX_API bool mux_reader_run(mux_reader *reader, const mux_handler *handler, mux_error *error);

/* The same in the background, so that the caller can push bytes before it waits. */
MUX_API bool mux_reader_start(mux_reader *reader, const mux_handler *handler, mux_error *error);
MUX_API bool mux_reader_wait(mux_reader *reader, mux_error *error);

/* Ends the reading soon, without an error, even if it waits for a pipe. Any thread may call it. */
MUX_API void mux_reader_stop(mux_reader *reader);

/* How far a reader has come. The library may add members at the end. */
typedef struct mux_progress {
    const char *input;     /* the name of the input of the last batch or error */
    size_t input_number;   /* from 0, in the order added */
    uint64_t input_offset; /* how much of it, as stored, has been read */
    uint64_t bytes;        /* of all inputs, decompressed */
    uint64_t nodes, batches;
    uint64_t tree_bytes;           /* the memory of the largest tree, beside its text */
    double evaluate_ms, output_ms; /* CPU time in the query and in the handler, once it has ended */
    const char *loader;            /* "scanner", "libxml2", "json", "mixed" or "none" */
    const char *isa;
    unsigned threads;
    bool has_cut;       /* some document was read in parts */
    const char *reason; /* why documents were or were not read in parts */
} mux_progress;

/* Read it in `commit` or `report`, between calls of mux_reader_next, or after the end. */
MUX_API const mux_progress *mux_reader_progress(const mux_reader *reader);

/* In place of reading: skims the one input, and gives a token for each split, one a line. Give them
 * to mux_free. */
MUX_API char *mux_reader_plan(mux_reader *reader, uint64_t splits, mux_error *error);

#ifdef __cplusplus
}
#endif

#endif

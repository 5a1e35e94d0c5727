/* muxpath._native: the library's calls, with capsules for its objects. _native.pyi has the
 * signatures, and the package around it is what users see. */
#pragma once

#define Py_LIMITED_API 0x030B0000
#include <Python.h>

#include <errno.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "mux/arrow.h"

#define QUERY_CAPSULE "muxpath.query"
#define DOC_CAPSULE "muxpath.doc"
#define ARRAY_CAPSULE "arrow_array"

/* Converters for PyArg_ParseTuple's "O&". */
int as_query(PyObject *capsule, void *query);
int as_doc(PyObject *capsule, void *doc);

static inline PyObject *text_of(const char *bytes, size_t size) {
    return PyUnicode_DecodeUTF8(size ? bytes : "", (Py_ssize_t)size, "surrogatepass");
}

/* Steals the item's reference. If that is NULL, or memory runs out, the list becomes NULL. */
static inline void append(PyObject **list, PyObject *item) {
    if (!item || PyList_Append(*list, item))
        Py_CLEAR(*list);
    Py_XDECREF(item);
}

/* An error or warning, kept until a thread with the GIL can pass it to Python. */
typedef struct note {
    mux_error error;
    char input[PATH_MAX]; /* "" for none */
    struct note *next;
} note;

/* Warnings from any thread. The library's threads never take the GIL, so that whoever holds it can
 * always wait for them. */
typedef struct warnings {
    pthread_mutex_t lock;
    note *latest;
    size_t count, dropped;
} warnings;

void keep_warning(warnings *kept, const char *input, const mux_error *error);
void drop_warnings(warnings *kept);

/* Keeps a reader's error as a warning, if `codes` has the bit for its code. Otherwise returns
 * false, and keeps the first such error in `failure`. */
bool pass_over(unsigned codes, const char *input, const mux_error *error, warnings *kept,
               note *failure);

/* These need the GIL. The first is false if a warning was made an exception. */
bool issue_warnings(warnings *kept, bool has_ended);
PyObject *raise_error(const char *input, const mux_error *error);

/* From a list of settings, each a name and a tuple of arguments; NULL with an exception. */
mux_options *options_from(PyObject *settings);

/* A call of the library without the GIL, which Ctrl-C cancels. */
typedef struct call {
    mux_options *options;
    mux_error error;
    const char *input; /* for messages; may be NULL */
    warnings warnings;
    PyThreadState *python;
    pthread_t thread;
    double next_check;
    _Atomic bool is_interrupted;
} call;

/* Releases the GIL, unless it fails. */
bool begin_call(call *self, PyObject *settings, const char *input);

/* Takes the GIL back. False, with an exception, if the call failed or something else raised one. */
bool end_call(call *self, bool has_succeeded);

/* `inputs` is a tuple of paths and bytes. On failure, either an exception or `error` is set. */
bool add_inputs(mux_reader *reader, PyObject *inputs, mux_error *error);

extern PyMethodDef describe_functions[], query_functions[], rule_functions[], document_functions[],
    stream_functions[], dict_functions[];

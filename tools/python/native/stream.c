/* Rows, in the capsules of Arrow's protocol for Python. The stream here wraps the library's, and
 * adds what Python needs: it holds its objects, lets go of the GIL, and answers signals. */
#include "tools/python/native/native.h"

#define SCHEMA_CAPSULE "arrow_schema"
#define STREAM_CAPSULE "arrow_array_stream"

typedef struct stream {
    mux_reader *reader;
    struct ArrowArrayStream rows;
    PyObject *arguments;   /* of open_stream: they own the query, the inputs and `on_progress` */
    PyObject *on_progress; /* or None */
    unsigned passed_codes; /* a bit for each mux_code that is only a warning */
    warnings warnings;
    note failure;
    PyObject *exception; /* what Python's own code raised */
    bool is_from_signal;
    char message[512];
} stream;

static void warn(void *context, const mux_error *warning) {
    stream *self = context;
    keep_warning(&self->warnings, self->reader ? mux_reader_progress(self->reader)->input : NULL,
                 warning);
}

static bool report(void *context, const char *input, const mux_error *error) {
    stream *self = context;
    return pass_over(self->passed_codes, input, error, &self->warnings, &self->failure);
}

/* Takes the exception that has been raised. */
static void keep_exception(stream *self) {
    PyObject *type, *traceback;
    Py_CLEAR(self->exception);
    PyErr_Fetch(&type, &self->exception, &traceback);
    PyErr_NormalizeException(&type, &self->exception, &traceback);
    if (traceback)
        PyException_SetTraceback(self->exception, traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    PyObject *words = PyObject_Repr(self->exception);
    const char *message = words ? PyUnicode_AsUTF8AndSize(words, NULL) : NULL;
    snprintf(self->message, sizeof self->message, "%s", message ? message : "stopped");
    Py_XDECREF(words);
    PyErr_Clear();
}

/* Takes the reference. */
static int raise_again(void *exception) {
    PyErr_SetObject((PyObject *)Py_TYPE((PyObject *)exception), exception);
    Py_DECREF((PyObject *)exception);
    return -1;
}

/* With the GIL. `progress` is NULL at the end. */
static bool tell_python(stream *self, const mux_progress *progress) {
    self->is_from_signal = PyErr_CheckSignals() != 0;
    bool ok = !self->is_from_signal && issue_warnings(&self->warnings, !progress);
    if (ok && self->on_progress != Py_None) {
        typedef unsigned long long wide;
        PyObject *done =
            progress ? PyObject_CallFunction(self->on_progress, "KKK", (wide)progress->input_number,
                                             (wide)progress->input_offset, (wide)progress->bytes)
                     : PyObject_CallNoArgs(self->on_progress);
        ok = done;
        Py_XDECREF(done);
    }
    if (!ok)
        keep_exception(self);
    return ok;
}

static bool tick(void *context, const mux_progress *progress) {
    if (!Py_IsInitialized())
        return false;
    PyGILState_STATE gil = PyGILState_Ensure();
    bool ok = tell_python(context, progress);
    PyGILState_Release(gil);
    return ok;
}

/* With the GIL. */
static int take_array(stream *self, struct ArrowArray *out) {
    PyThreadState *python = PyEval_SaveThread();
    int failure = self->rows.get_next(&self->rows, out);
    PyEval_RestoreThread(python);
    return !failure && !out->release && !tell_python(self, NULL) ? ECANCELED : failure;
}

/* A consumer may call from any thread, with the GIL or without. It knows nothing of Python's
 * exceptions, so that of a signal is raised once Python runs again. */
static int get_next(struct ArrowArrayStream *handle, struct ArrowArray *out) {
    stream *self = handle->private_data;
    if (!Py_IsInitialized())
        return ECANCELED;
    PyGILState_STATE gil = PyGILState_Ensure();
    int failure = take_array(self, out);
    if (self->is_from_signal && self->exception &&
        Py_AddPendingCall(raise_again, self->exception) == 0)
        self->exception = NULL;
    PyGILState_Release(gil);
    return failure;
}

static int get_schema(struct ArrowArrayStream *handle, struct ArrowSchema *out) {
    stream *self = handle->private_data;
    return self->rows.get_schema(&self->rows, out);
}

static const char *get_last_error(struct ArrowArrayStream *handle) {
    stream *self = handle->private_data;
    return *self->message ? self->message : self->rows.get_last_error(&self->rows);
}

static void release(struct ArrowArrayStream *handle) {
    stream *self = handle->private_data;
    if (self->rows.release)
        self->rows.release(&self->rows);
    mux_reader_free(self->reader);
    drop_warnings(&self->warnings);
    if (Py_IsInitialized()) {
        PyGILState_STATE gil = PyGILState_Ensure();
        Py_DECREF(self->arguments);
        Py_XDECREF(self->exception);
        PyGILState_Release(gil);
    }
    free(self);
    handle->release = NULL;
}

/* For each of Arrow's structures: a capsule with one that is all zeros, and which it releases
 * unless a consumer has moved it out. */
#define DEFINE_CAPSULE(name, type, title)                                                        \
    static void free_##name(PyObject *capsule) {                                                 \
        struct type *held = PyCapsule_GetPointer(capsule, title);                                \
        if (held->release)                                                                       \
            held->release(held);                                                                 \
        free(held);                                                                              \
    }                                                                                            \
    static PyObject *new_##name(struct type **held) {                                            \
        *held = calloc(1, sizeof **held);                                                        \
        PyObject *capsule = *held ? PyCapsule_New(*held, title, free_##name) : PyErr_NoMemory(); \
        if (!capsule)                                                                            \
            free(*held);                                                                         \
        return capsule;                                                                          \
    }
DEFINE_CAPSULE(schema, ArrowSchema, SCHEMA_CAPSULE)
DEFINE_CAPSULE(array, ArrowArray, ARRAY_CAPSULE)
DEFINE_CAPSULE(stream, ArrowArrayStream, STREAM_CAPSULE)

static PyObject *schema(PyObject *Py_UNUSED(module), PyObject *of) {
    const mux_query *query;
    struct ArrowSchema *held;
    mux_error error;
    PyObject *capsule = as_query(of, &query) ? new_schema(&held) : NULL;
    if (!capsule || mux_arrow_schema(query, held, &error))
        return capsule;
    Py_DECREF(capsule);
    return raise_error(NULL, &error);
}

static bool add_input(mux_reader *reader, PyObject *input, mux_error *error) {
    if (PyBytes_Check(input))
        return mux_reader_add_memory(reader, PyBytes_AsString(input), (size_t)PyBytes_Size(input),
                                     "<bytes>", error);
    PyObject *path;
    if (!PyUnicode_FSConverter(input, &path))
        return false;
    bool ok = mux_reader_add_file(reader, PyBytes_AsString(path), error);
    Py_DECREF(path);
    return ok;
}

bool add_inputs(mux_reader *reader, PyObject *inputs, mux_error *error) {
    bool ok = true;
    for (Py_ssize_t i = 0; ok && i < PyTuple_Size(inputs); i++)
        ok = add_input(reader, PyTuple_GetItem(inputs, i), error);
    return ok;
}

static bool start(stream *self, const mux_query *query, PyObject *inputs, PyObject *settings) {
    mux_options *options = options_from(settings);
    if (!options)
        return false;
    mux_error error;
    mux_options_set_warning_handler(options, warn, self);
    bool ok = (self->reader = mux_reader_new(query, options, &error));
    mux_options_free(options);
    ok = ok && add_inputs(self->reader, inputs, &error) &&
         mux_arrow_stream(self->reader, &(mux_arrow_watcher){self, tick, report}, &self->rows,
                          &error);
    if (!ok && !PyErr_Occurred())
        raise_error(NULL, &error);
    return ok;
}

static PyObject *open_stream(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mux_query *query;
    PyObject *inputs, *settings, *on_progress, *capsule;
    unsigned passed_codes;
    struct ArrowArrayStream *held;
    if (!PyArg_ParseTuple(arguments, "O&O!OIO", as_query, &query, &PyTuple_Type, &inputs, &settings,
                          &passed_codes, &on_progress) ||
        !(capsule = new_stream(&held)))
        return NULL;
    stream *self = malloc(sizeof *self);
    if (self) {
        *self = (stream){.arguments = Py_NewRef(arguments),
                         on_progress,
                         passed_codes,
                         .warnings.lock = PTHREAD_MUTEX_INITIALIZER};
        *held = (struct ArrowArrayStream){get_schema, get_next, get_last_error, release, self};
    }
    if (self && start(self, query, inputs, settings))
        return capsule;
    Py_DECREF(capsule);
    return self ? NULL : PyErr_NoMemory();
}

/* For the package's own reading, which can raise errors whole. */
static PyObject *next_array(PyObject *Py_UNUSED(module), PyObject *from) {
    const struct ArrowArrayStream *handle = PyCapsule_GetPointer(from, STREAM_CAPSULE);
    struct ArrowArray *held;
    PyObject *capsule = handle ? new_array(&held) : NULL;
    if (!capsule)
        return NULL;
    stream *self = handle->private_data;
    int failure = take_array(self, held);
    if (!failure && held->release)
        return capsule;
    Py_DECREF(capsule);
    if (!failure)
        Py_RETURN_NONE;
    if (!self->exception)
        return raise_error(self->failure.input, &self->failure.error);
    raise_again(Py_NewRef(self->exception));
    return NULL;
}

static PyObject *plan(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mux_query *query;
    const char *path;
    PyObject *settings;
    unsigned long long splits;
    call c;
    if (!PyArg_ParseTuple(arguments, "O&yOK", as_query, &query, &path, &settings, &splits) ||
        !begin_call(&c, settings, path))
        return NULL;
    mux_reader *reader = mux_reader_new(query, c.options, &c.error);
    char *tokens = reader && mux_reader_add_file(reader, path, &c.error)
                       ? mux_reader_plan(reader, splits, &c.error)
                       : NULL;
    mux_reader_free(reader);
    PyObject *lines = end_call(&c, tokens) ? PyUnicode_FromString(tokens) : NULL;
    mux_free(tokens);
    return lines;
}

PyMethodDef stream_functions[] = {
    {"schema", schema, METH_O, NULL},
    {"open_stream", open_stream, METH_VARARGS, NULL},
    {"next_array", next_array, METH_O, NULL},
    {"plan", plan, METH_VARARGS, NULL},
    {0},
};

/* Rows, in the capsules of Arrow's protocol for Python. The stream here wraps the library's, and
 * adds what Python needs: it keeps the inputs alive, releases the GIL, and answers signals.
 *
 * Another library reads it through Arrow's callbacks, on any thread. The package itself reads it
 * through next_array, which raises the real exceptions and needs no PyGILState function: those
 * do not work in a subinterpreter. The garbage collector cannot see into a capsule, so a stream
 * holds as few references as it can. */
#include "tools/python/native/native.h"

#define SCHEMA_CAPSULE "arrow_schema"
#define STREAM_CAPSULE "arrow_array_stream"

typedef struct stream {
    mux_reader *reader;
    struct ArrowArrayStream rows;
    PyObject *arguments;   /* of open_stream: they own the query and the inputs */
    PyObject *on_progress; /* or None; borrowed from the arguments of open_stream or next_array */
    PyThreadState *python; /* of the thread in take_array, while it does not hold the GIL */
    pid_t process;         /* in which the reader's threads run; 0 until they start */
    unsigned passed_codes; /* a bit for each mux_code that is only a warning */
    warnings warnings;
    note failure;
    PyObject *exception; /* what Python code raised during take_array, for its caller to take */
    bool is_from_signal;
    char message[2048]; /* the exception, in up to 500 characters of UTF-8 */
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

/* Moves the current exception into the stream. */
static void keep_exception(stream *self) {
    PyObject *type, *traceback;
    Py_CLEAR(self->exception);
    PyErr_Fetch(&type, &self->exception, &traceback);
    PyErr_NormalizeException(&type, &self->exception, &traceback);
    if (traceback)
        PyException_SetTraceback(self->exception, traceback);
    Py_XDECREF(type);
    Py_XDECREF(traceback);
    PyObject *words = PyUnicode_FromFormat("%.500R", self->exception);
    const char *message = words ? PyUnicode_AsUTF8AndSize(words, NULL) : NULL;
    snprintf(self->message, sizeof self->message, "%s", message ? message : "stopped");
    Py_XDECREF(words);
    PyErr_Clear();
}

/* Steals the reference. */
static int raise_again(void *exception) {
    PyErr_SetObject((PyObject *)Py_TYPE((PyObject *)exception), exception);
    Py_DECREF((PyObject *)exception);
    return -1;
}

/* Runs signal handlers, issues warnings and reports progress, which is NULL at the end. */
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
    stream *self = context;
    PyEval_RestoreThread(self->python);
    bool ok = tell_python(self, progress);
    self->python = PyEval_SaveThread();
    return ok;
}

/* A forked child has none of the reader's threads, and their locks may be held for ever. */
static bool is_inherited(const stream *self) {
    return self->process && self->process != getpid();
}

/* Needs the GIL. */
static int take_array(stream *self, struct ArrowArray *out) {
    if (is_inherited(self)) {
        static const mux_error forked = {
            MUX_ERROR_ARGUMENT,
            .message = "a reading cannot go on in a forked process; start anew"};
        raise_error(NULL, &forked);
        keep_exception(self);
        return ECANCELED;
    }
    self->process = getpid();
    self->python = PyEval_SaveThread();
    int failure = self->rows.get_next(&self->rows, out);
    PyEval_RestoreThread(self->python);
    return !failure && !out->release && !tell_python(self, NULL) ? ECANCELED : failure;
}

/* A consumer may call from any thread, with the GIL or without. It knows nothing of Python's
 * exceptions, so it gets a message, and a signal's exception is raised once Python runs again. */
static int get_next(struct ArrowArrayStream *handle, struct ArrowArray *out) {
    stream *self = handle->private_data;
    if (!Py_IsInitialized())
        return ECANCELED;
    PyGILState_STATE gil = PyGILState_Ensure();
    int failure = take_array(self, out);
    if (self->is_from_signal && self->exception &&
        Py_AddPendingCall(raise_again, self->exception) == 0)
        self->exception = NULL;
    Py_CLEAR(self->exception);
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

/* Frees all but the arguments, and returns those. */
static PyObject *close_stream(struct ArrowArrayStream *handle) {
    stream *self = handle->private_data;
    PyObject *arguments = self->arguments;
    if (!is_inherited(self)) {
        if (self->rows.release)
            self->rows.release(&self->rows);
        mux_reader_free(self->reader);
        drop_warnings(&self->warnings);
    }
    free(self);
    handle->release = NULL;
    return arguments;
}

static void release_with_gil(struct ArrowArrayStream *handle) {
    Py_DECREF(close_stream(handle));
}

static void release(struct ArrowArrayStream *handle) {
    PyObject *arguments = close_stream(handle);
    if (!Py_IsInitialized())
        return;
    PyGILState_STATE gil = PyGILState_Ensure();
    Py_DECREF(arguments);
    PyGILState_Release(gil);
}

/* Defines new_NAME, which makes a capsule with one of Arrow's structures, all zeros. The capsule
 * calls `releaser` on it, unless a consumer has moved it out. */
#define DEFINE_CAPSULE(name, type, title, releaser)                                              \
    static void free_##name(PyObject *capsule) {                                                 \
        struct type *held = PyCapsule_GetPointer(capsule, title);                                \
        if (held->release)                                                                       \
            releaser(held);                                                                      \
        free(held);                                                                              \
    }                                                                                            \
    static PyObject *new_##name(struct type **held) {                                            \
        *held = calloc(1, sizeof **held);                                                        \
        PyObject *capsule = *held ? PyCapsule_New(*held, title, free_##name) : PyErr_NoMemory(); \
        if (!capsule)                                                                            \
            free(*held);                                                                         \
        return capsule;                                                                          \
    }
DEFINE_CAPSULE(schema, ArrowSchema, SCHEMA_CAPSULE, held->release)
DEFINE_CAPSULE(array, ArrowArray, ARRAY_CAPSULE, held->release)
DEFINE_CAPSULE(stream, ArrowArrayStream, STREAM_CAPSULE, release_with_gil)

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

static PyObject *field_count(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const struct ArrowSchema *held = PyCapsule_GetPointer(capsule, SCHEMA_CAPSULE);
    return held ? PyLong_FromLongLong(held->n_children) : NULL;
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
                         .on_progress = on_progress,
                         .passed_codes = passed_codes,
                         .warnings.lock = PTHREAD_MUTEX_INITIALIZER};
        *held = (struct ArrowArrayStream){get_schema, get_next, get_last_error, release, self};
    }
    if (self && start(self, query, inputs, settings))
        return capsule;
    Py_DECREF(capsule);
    return self ? NULL : PyErr_NoMemory();
}

static PyObject *next_array(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *from, *on_progress;
    if (!PyArg_ParseTuple(arguments, "OO", &from, &on_progress))
        return NULL;
    const struct ArrowArrayStream *handle = PyCapsule_GetPointer(from, STREAM_CAPSULE);
    struct ArrowArray *held;
    PyObject *capsule = handle ? new_array(&held) : NULL;
    if (!capsule)
        return NULL;
    stream *self = handle->private_data;
    self->on_progress = on_progress;
    int failure = take_array(self, held);
    if (!failure && held->release)
        return capsule;
    Py_DECREF(capsule);
    if (!failure)
        Py_RETURN_NONE;
    if (!self->exception)
        return raise_error(self->failure.input, &self->failure.error);
    raise_again(self->exception);
    self->exception = NULL;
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
    {"field_count", field_count, METH_O, NULL},
    {"open_stream", open_stream, METH_VARARGS, NULL},
    {"next_array", next_array, METH_VARARGS, NULL},
    {"plan", plan, METH_VARARGS, NULL},
    {0},
};

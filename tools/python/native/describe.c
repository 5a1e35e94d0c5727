/* What an unknown input holds. */
#include "tools/python/native/native.h"

#include "mux/describe.h"

typedef struct survey {
    call call;
    mux_reader *reader;
    unsigned passed_codes; /* a bit for each mux_code that is only a warning */
    note failure;
} survey;

static void report(void *context, const mux_error *error) {
    survey *self = context;
    if (!pass_over(self->passed_codes, mux_reader_progress(self->reader)->input, error,
                   &self->call.warnings, &self->failure))
        mux_reader_stop(self->reader);
}

static PyObject *list_fields(const mux_description *found) {
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && i < found->field_count; i++) {
        const mux_suggested_field *field = &found->fields[i];
        append(&list, Py_BuildValue("ssi", field->name, field->xpath, (int)field->type));
    }
    return list;
}

static PyObject *describe(PyObject *Py_UNUSED(module), PyObject *arguments) {
    PyObject *capsule, *inputs, *settings;
    const mux_query *query = NULL;
    survey s = {0};
    call *c = &s.call;
    if (!PyArg_ParseTuple(arguments, "OO!OI", &capsule, &PyTuple_Type, &inputs, &settings,
                          &s.passed_codes) ||
        (capsule != Py_None && !as_query(capsule, &query)) || !begin_call(c, settings, NULL))
        return NULL;
    s.reader = query ? mux_reader_new(query, c->options, &c->error)
                     : mux_reader_without_query(c->options, &c->error);
    PyEval_RestoreThread(c->python); /* the inputs are Python's objects */
    bool ok = s.reader && add_inputs(s.reader, inputs, &c->error);
    c->is_interrupted = PyErr_Occurred(); /* so that end_call keeps that exception */
    c->python = PyEval_SaveThread();

    mux_description *found =
        ok ? mux_describe(s.reader, &(mux_handler){&s, .report = report}, &c->error) : NULL;
    mux_reader_free(s.reader);
    if (s.failure.error.code) {
        c->error = s.failure.error;
        c->input = s.failure.input;
    }
    ok = end_call(c, found && !s.failure.error.code);
    PyObject *answer = ok ? Py_BuildValue("sN", found->xpath, list_fields(found)) : NULL;
    mux_description_free(found);
    return answer;
}

PyMethodDef describe_functions[] = {
    {"describe", describe, METH_VARARGS, NULL},
    {0},
};

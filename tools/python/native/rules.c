/* Sets of rules. */
#include "tools/python/native/native.h"

static PyObject *rules(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const mux_query *query;
    PyObject *list = as_query(capsule, &query) ? PyList_New(0) : NULL;
    const mux_rule *rule;
    for (size_t i = 0; list && (rule = mux_query_rule(query, i)); i++)
        append(&list, Py_BuildValue("issssN", (int)rule->kind, rule->name, rule->flag, rule->role,
                                    rule->xpath, PyBool_FromLong(rule->is_warning)));
    return list;
}

static PyObject *match_at(const mux_batch *batch, size_t i) {
    mux_error error;
    size_t size;
    const char *message = mux_batch_message(batch, i, &size, &error);
    return message ? Py_BuildValue("nKNN", (Py_ssize_t)mux_batch_rule(batch, i)->number,
                                   (unsigned long long)mux_batch_nodes(batch)[i],
                                   text_of(message, size),
                                   PyBool_FromLong(mux_batch_is_error(batch, i)))
                   : raise_error(NULL, &error);
}

static PyObject *matches(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mux_query *query;
    const mux_doc *doc;
    PyObject *settings;
    call c;
    if (!PyArg_ParseTuple(arguments, "O&O&O", as_query, &query, as_doc, &doc, &settings) ||
        !begin_call(&c, settings, NULL))
        return NULL;
    mux_scratch *scratch = mux_scratch_new(&c.error);
    const mux_batch *batch =
        scratch ? mux_scratch_eval(scratch, query, doc, MUX_NO_NODE, c.options, &c.error) : NULL;
    mux_options *borrowed = c.options; /* by the batch, so it must outlast the call */
    c.options = NULL;
    PyObject *list = end_call(&c, batch) ? PyList_New(0) : NULL;
    for (size_t i = 0; list && i < mux_batch_count(batch); i++)
        append(&list, match_at(batch, i));
    mux_scratch_free(scratch);
    mux_options_free(borrowed);
    return list;
}

PyMethodDef rule_functions[] = {
    {"rules", rules, METH_O, NULL},
    {"matches", matches, METH_VARARGS, NULL},
    {0},
};

/* Compiling and evaluating. */
#include "tools/python/native/native.h"

static void free_query(PyObject *capsule) {
    mux_query_free(PyCapsule_GetPointer(capsule, QUERY_CAPSULE));
}

static PyObject *end_compiling(call *c, mux_query *query) {
    PyObject *capsule = end_call(c, query) ? PyCapsule_New(query, QUERY_CAPSULE, free_query) : NULL;
    if (!capsule)
        mux_query_free(query);
    return capsule;
}

static PyObject *compile(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int language;
    const char *text;
    PyObject *settings;
    call c;
    if (!PyArg_ParseTuple(arguments, "isO", &language, &text, &settings) ||
        !begin_call(&c, settings, NULL))
        return NULL;
    return end_compiling(&c, mux_compile_text((mux_language)language, text, c.options, &c.error));
}

static PyObject *compile_file(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int language;
    const char *path;
    PyObject *settings;
    call c;
    if (!PyArg_ParseTuple(arguments, "iyO", &language, &path, &settings) ||
        !begin_call(&c, settings, path))
        return NULL;
    return end_compiling(&c, mux_compile_file((mux_language)language, path, c.options, &c.error));
}

/* A node is its number, and a value is a tuple: its mux_item_type, its text and its number. */
static PyObject *item_at(const mux_result *result, size_t index) {
    mux_item item;
    mux_result_item(result, index, &item);
    return item.type == MUX_ITEM_NODE
               ? PyLong_FromUnsignedLongLong(item.node)
               : Py_BuildValue("iNd", (int)item.type, text_of(item.text, item.size), item.number);
}

static PyObject *list_items(const mux_result *result) {
    PyObject *list = PyList_New(0);
    for (size_t i = 0; list && i < mux_result_count(result); i++)
        append(&list, item_at(result, i));
    return list;
}

static PyObject *evaluate(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mux_query *query;
    const mux_doc *doc;
    long long context; /* -1 is MUX_NO_NODE */
    PyObject *settings;
    call c;
    if (!PyArg_ParseTuple(arguments, "O&O&LO", as_query, &query, as_doc, &doc, &context,
                          &settings) ||
        !begin_call(&c, settings, NULL))
        return NULL;
    mux_result *result = mux_eval_at(query, doc, (mux_node)context, c.options, &c.error);
    PyObject *answer = end_call(&c, result)
                           ? Py_BuildValue("iN", (int)mux_query_shape(query), list_items(result))
                           : NULL;
    mux_result_free(result);
    return answer;
}

PyMethodDef query_functions[] = {
    {"compile", compile, METH_VARARGS, NULL},
    {"compile_file", compile_file, METH_VARARGS, NULL},
    {"evaluate", evaluate, METH_VARARGS, NULL},
    {0},
};

/* Compiling and evaluating. */
#include "tools/python/native/native.h"

static void free_query(PyObject *capsule) {
    mux_query_free(PyCapsule_GetPointer(capsule, QUERY_CAPSULE));
}

static PyObject *compile(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int language;
    const char *text;
    PyObject *settings;
    call c;
    if (!PyArg_ParseTuple(arguments, "isO", &language, &text, &settings) ||
        !begin_call(&c, settings, NULL))
        return NULL;
    mux_query *query = mux_compile_text((mux_language)language, text, c.options, &c.error);
    PyObject *capsule =
        end_call(&c, query) ? PyCapsule_New(query, QUERY_CAPSULE, free_query) : NULL;
    if (!capsule)
        mux_query_free(query);
    return capsule;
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
    size_t count = mux_result_count(result);
    PyObject *list = PyList_New((Py_ssize_t)count);
    for (size_t i = 0; list && i < count; i++) {
        PyObject *item = item_at(result, i);
        if (!item || PyList_SetItem(list, (Py_ssize_t)i, item))
            Py_CLEAR(list);
    }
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
    {"evaluate", evaluate, METH_VARARGS, NULL},
    {0},
};

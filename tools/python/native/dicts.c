/* A stream's arrays as Python's values, so that reading rows needs no pyarrow. Each function makes
 * a list, with an entry for each value of its array from `first` up to `end`. */
#include "tools/python/native/native.h"

typedef struct slice {
    const mux_column *shape;
    const struct ArrowArray *array;
    Py_ssize_t first, end;
    PyObject *converters;
} slice;

static PyObject *list_values(slice of);

static bool bit_at(const void *bits, Py_ssize_t i) {
    return ((const uint8_t *)bits)[i / 8] >> i % 8 & 1;
}

static slice child_of(slice of, size_t i, Py_ssize_t first, Py_ssize_t end) {
    return (slice){of.shape->children[i], of.array->children[i], first, end, of.converters};
}

/* An object starts empty, and gets its members a column at a time. */
static PyObject *value_at(slice of, Py_ssize_t i) {
    const void *const *buffers = of.array->buffers;
    if (buffers[0] && !bit_at(buffers[0], i))
        Py_RETURN_NONE;
    if (of.shape->type == MUX_COLUMN_OBJECT)
        return PyDict_New();
    const int32_t *offsets = buffers[1];
    if (of.shape->type == MUX_COLUMN_LIST)
        return list_values(child_of(of, 0, offsets[i], offsets[i + 1]));
    return text_of((const char *)buffers[2] + offsets[i], (size_t)(offsets[i + 1] - offsets[i]));
}

static bool add_members(PyObject *objects, slice members) {
    PyObject *key = PyUnicode_InternFromString(members.shape->name);
    PyObject *values = key ? list_values(members) : NULL;
    bool ok = values;
    for (Py_ssize_t i = 0; ok && i < members.end - members.first; i++) {
        PyObject *object = PyList_GetItem(objects, i);
        ok = object == Py_None || PyDict_SetItem(object, key, PyList_GetItem(values, i)) == 0;
    }
    Py_XDECREF(key);
    Py_XDECREF(values);
    return ok;
}

static PyObject *list_values(slice of) {
    PyObject *list = PyList_New(of.end - of.first);
    for (Py_ssize_t i = of.first; list && i < of.end; i++) {
        PyObject *value = value_at(of, i);
        if (!value || PyList_SetItem(list, i - of.first, value))
            Py_CLEAR(list);
    }
    for (size_t i = 0; list && of.shape->type == MUX_COLUMN_OBJECT && i < of.shape->child_count;
         i++)
        if (!add_members(list, child_of(of, i, of.first, of.end)))
            Py_CLEAR(list);
    return list;
}

static PyObject *dicts(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const mux_query *query;
    PyObject *capsule;
    slice rows;
    if (!PyArg_ParseTuple(arguments, "O&OnnO", as_query, &query, &capsule, &rows.first, &rows.end,
                          &rows.converters) ||
        !(rows.array = PyCapsule_GetPointer(capsule, ARRAY_CAPSULE)))
        return NULL;
    rows.shape = mux_query_columns(query);
    rows.end = rows.end < rows.array->length ? rows.end : (Py_ssize_t)rows.array->length;
    rows.first = rows.first < rows.end ? rows.first : rows.end;
    return list_values(rows);
}

PyMethodDef dict_functions[] = {
    {"dicts", dicts, METH_VARARGS, NULL},
    {0},
};

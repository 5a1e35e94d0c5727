/* A stream's arrays as Python's values, so that reading rows needs no pyarrow. Each function makes
 * a list, with an entry for each value of its array from `first` up to `end`. */
#include "tools/python/native/native.h"

enum {
    DECIMAL_SIZE = 16
};

typedef struct slice {
    const mux_column *shape;
    const struct ArrowArray *array;
    Py_ssize_t first, end;
    PyObject *converters; /* a tuple with a function, or None, for each mux_column_type */
} slice;

static PyObject *list_values(slice of);

static bool bit_at(const void *bits, Py_ssize_t i) {
    return ((const uint8_t *)bits)[i / 8] >> i % 8 & 1;
}

static slice child_of(slice of, size_t i, Py_ssize_t first, Py_ssize_t end) {
    return (slice){of.shape->children[i], of.array->children[i], first, end, of.converters};
}

/* The value as a built-in type, which a converter may then make a date, say. An object starts as an
 * empty dict, and gets its members a column at a time. */
static PyObject *basic_value_at(slice of, Py_ssize_t i) {
    const void *values = of.shape->type == MUX_COLUMN_OBJECT ? NULL : of.array->buffers[1];
    const int32_t *offsets = values;
    switch (of.shape->type) {
    case MUX_COLUMN_OBJECT:
        return PyDict_New();
    case MUX_COLUMN_LIST:
        return list_values(child_of(of, 0, offsets[i], offsets[i + 1]));
    case MUX_COLUMN_INT:
    case MUX_COLUMN_TIMESTAMP:
        return PyLong_FromLongLong(((const int64_t *)values)[i]);
    case MUX_COLUMN_DATE:
        return PyLong_FromLong(((const int32_t *)values)[i]);
    case MUX_COLUMN_FLOAT:
        return PyFloat_FromDouble(((const double *)values)[i]);
    case MUX_COLUMN_BOOL:
        return PyBool_FromLong(bit_at(values, i));
    case MUX_COLUMN_DECIMAL:
        return PyBytes_FromStringAndSize((const char *)values + i * DECIMAL_SIZE, DECIMAL_SIZE);
    case MUX_COLUMN_JSON:
    case MUX_COLUMN_STRING:
        break;
    }
    return text_of((const char *)of.array->buffers[2] + offsets[i],
                   (size_t)(offsets[i + 1] - offsets[i]));
}

static PyObject *value_at(slice of, Py_ssize_t i, PyObject *converter) {
    if (of.array->buffers[0] && !bit_at(of.array->buffers[0], i))
        Py_RETURN_NONE;
    PyObject *basic = basic_value_at(of, i);
    if (!basic || converter == Py_None)
        return basic;
    PyObject *value = PyObject_CallFunctionObjArgs(converter, basic, NULL);
    Py_DECREF(basic);
    return value;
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
    PyObject *converter = PyTuple_GetItem(of.converters, of.shape->type);
    PyObject *list = converter ? PyList_New(of.end - of.first) : NULL;
    for (Py_ssize_t i = of.first; list && i < of.end; i++) {
        PyObject *value = value_at(of, i, converter);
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

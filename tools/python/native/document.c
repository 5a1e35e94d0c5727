/* Loading documents, and reading their nodes. */
#include "tools/python/native/native.h"

static void free_doc(PyObject *capsule) {
    mux_doc_free(PyCapsule_GetPointer(capsule, DOC_CAPSULE));
}

static PyObject *end_loading(call *c, mux_doc *doc) {
    PyObject *capsule = end_call(c, doc) ? PyCapsule_New(doc, DOC_CAPSULE, free_doc) : NULL;
    if (!capsule)
        mux_doc_free(doc);
    return capsule;
}

static PyObject *open_file(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *path;
    PyObject *settings;
    call c;
    if (!PyArg_ParseTuple(arguments, "yO", &path, &settings) || !begin_call(&c, settings, path))
        return NULL;
    return end_loading(&c, mux_doc_open(path, c.options, &c.error));
}

static PyObject *parse(PyObject *Py_UNUSED(module), PyObject *arguments) {
    Py_buffer bytes;
    PyObject *settings, *doc = NULL;
    call c;
    if (!PyArg_ParseTuple(arguments, "y*O", &bytes, &settings))
        return NULL;
    if (begin_call(&c, settings, NULL))
        doc = end_loading(&c, mux_doc_parse(bytes.buf, (size_t)bytes.len, c.options, &c.error));
    PyBuffer_Release(&bytes);
    return doc;
}

static PyObject *number_of(mux_node node) {
    return node == MUX_NO_NODE ? Py_NewRef(Py_None) : PyLong_FromUnsignedLongLong(node);
}

static PyObject *root(PyObject *Py_UNUSED(module), PyObject *capsule) {
    const mux_doc *doc;
    return as_doc(capsule, &doc) ? number_of(mux_doc_root(doc)) : NULL;
}

static PyObject *string_of(char *(*read)(const mux_doc *, mux_node, size_t *, mux_error *),
                           const mux_doc *doc, mux_node node) {
    mux_error error;
    size_t size;
    char *bytes = read(doc, node, &size, &error);
    PyObject *string = bytes ? text_of(bytes, size) : raise_error(NULL, &error);
    mux_free(bytes);
    return string;
}

static PyObject *name_of(const mux_doc *doc, mux_node node) {
    size_t size;
    const char *name = mux_node_name(doc, node, &size);
    return text_of(name, size);
}

static PyObject *attributes_of(const mux_doc *doc, mux_node node) {
    mux_error error;
    char **strings = mux_node_attributes(doc, node, &error);
    PyObject *dict = strings ? PyDict_New() : raise_error(NULL, &error);
    for (char **pair = strings; dict && *pair; pair += 2) {
        PyObject *value = text_of(pair[1], strlen(pair[1]));
        if (!value || PyDict_SetItemString(dict, pair[0], value))
            Py_CLEAR(dict);
        Py_XDECREF(value);
    }
    mux_free(strings);
    return dict;
}

static PyObject *children_of(const mux_doc *doc, mux_node node) {
    PyObject *list = PyList_New(0);
    for (mux_node child = mux_node_first_child(doc, node); list && child != MUX_NO_NODE;
         child = mux_node_next_sibling(doc, child))
        append(&list, number_of(child));
    return list;
}

/* Each is a function of a document and a node. */
#define NODE_FUNCTIONS(X)                                           \
    X(kind, PyLong_FromLong(mux_node_kind(doc, node)))              \
    X(name, name_of(doc, node))                                     \
    X(namespace, Py_BuildValue("s", mux_node_namespace(doc, node))) \
    X(text, string_of(mux_node_text, doc, node))                    \
    X(source, string_of(mux_node_source, doc, node))                \
    X(path, string_of(mux_node_path, doc, node))                    \
    X(line, PyLong_FromUnsignedLongLong(mux_node_line(doc, node)))  \
    X(attributes, attributes_of(doc, node))                         \
    X(parent, number_of(mux_node_parent(doc, node)))                \
    X(children, children_of(doc, node))

#define DEFINE(name, answer)                                                              \
    static PyObject *node_##name(PyObject *Py_UNUSED(module), PyObject *arguments) {      \
        const mux_doc *doc;                                                               \
        unsigned long long node;                                                          \
        return PyArg_ParseTuple(arguments, "O&K", as_doc, &doc, &node) ? (answer) : NULL; \
    }
NODE_FUNCTIONS(DEFINE)

#define LIST(name, answer) {#name, node_##name, METH_VARARGS, NULL},
PyMethodDef document_functions[] = {
    {"open", open_file, METH_VARARGS, NULL},
    {"parse", parse, METH_VARARGS, NULL},
    {"root", root, METH_O, NULL},
    NODE_FUNCTIONS(LIST){0},
};

/* Python's settings, as mux_options. */
#include "tools/python/native/native.h"

static void set_format(mux_options *options, unsigned format) {
    mux_options_set_format(options, (mux_format)format);
}

static void set_places(mux_options *options, bool wanted) {
    mux_options_set_detail(options, MUX_DETAIL_PLACES, wanted);
}

static void set_subtrees(mux_options *options, bool wanted) {
    mux_options_set_detail(options, MUX_DETAIL_SUBTREES, wanted);
}

static bool set_split(mux_options *options, PyObject *arguments, mux_error *error) {
    unsigned long long split, splits;
    const char *token;
    return PyArg_ParseTuple(arguments, "KKz", &split, &splits, &token) &&
           mux_options_set_split(options, split, splits, token, error);
}

static bool set_type(mux_options *options, PyObject *arguments, mux_error *error) {
    const char *name;
    int type;
    return PyArg_ParseTuple(arguments, "si", &name, &type) &&
           mux_options_set_field_type(options, name, (mux_column_type)type, error);
}

/* Each setting has exactly one of these functions, by the type of its arguments. */
typedef struct setting {
    const char *name;
    void (*flag)(mux_options *, bool);
    void (*number)(mux_options *, unsigned);
    bool (*text)(mux_options *, const char *, mux_error *);
    bool (*pair)(mux_options *, const char *, const char *, mux_error *);
    bool (*other)(mux_options *, PyObject *, mux_error *);
} setting;

static const setting known[] = {
    {"param", .pair = mux_options_set_parameter},
    {"namespace", .pair = mux_options_set_namespace},
    {"strict_namespaces", .flag = mux_options_set_strict_namespaces},
    {"xpath2", .flag = mux_options_set_xpath2},
    {"linear", .flag = mux_options_set_linear},
    {"phase", .text = mux_options_set_phase},
    {"field", .pair = mux_options_add_field},
    {"type", .other = set_type},
    {"context_kinds", .number = mux_options_set_context_kinds},
    {"format", .number = set_format},
    {"load_dtd", .flag = mux_options_set_load_dtd},
    {"recover", .flag = mux_options_set_recover},
    {"records", .text = mux_options_set_records},
    {"include", .text = mux_options_add_include},
    {"split", .other = set_split},
    {"threads", .number = mux_options_set_threads},
    {"keep_going", .flag = mux_options_set_keep_going},
    {"places", .flag = set_places},
    {"subtrees", .flag = set_subtrees},
};

/* On failure, either an exception or `error` is set. */
static bool apply(const setting *how, mux_options *options, PyObject *arguments, mux_error *error) {
    const char *first, *second;
    int number;
    if (how->other)
        return how->other(options, arguments, error);
    if (how->text)
        return PyArg_ParseTuple(arguments, "s", &first) && how->text(options, first, error);
    if (how->pair)
        return PyArg_ParseTuple(arguments, "ss", &first, &second) &&
               how->pair(options, first, second, error);
    if (!PyArg_ParseTuple(arguments, how->flag ? "p" : "i", &number))
        return false;
    if (how->flag)
        how->flag(options, number);
    else
        how->number(options, (unsigned)number);
    return true;
}

static bool set(mux_options *options, PyObject *entry, mux_error *error) {
    const char *name;
    PyObject *arguments;
    if (!entry || !PyArg_ParseTuple(entry, "sO!", &name, &PyTuple_Type, &arguments))
        return false;
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strcmp(name, known[i].name) == 0)
            return apply(&known[i], options, arguments, error);
    PyErr_Format(PyExc_KeyError, "no setting is named %s", name);
    return false;
}

mux_options *options_from(PyObject *settings) {
    mux_error error;
    Py_ssize_t count = PyList_Size(settings);
    mux_options *options = count < 0 ? NULL : mux_options_new(&error);
    bool ok = options;
    for (Py_ssize_t i = 0; ok && i < count; i++)
        ok = set(options, PyList_GetItem(settings, i), &error);
    if (ok)
        return options;
    if (!PyErr_Occurred())
        raise_error(NULL, &error);
    mux_options_free(options);
    return NULL;
}

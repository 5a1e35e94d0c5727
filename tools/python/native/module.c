#include "tools/python/native/native.h"

int as_query(PyObject *capsule, void *query) {
    return (*(mux_query **)query = PyCapsule_GetPointer(capsule, QUERY_CAPSULE)) != NULL;
}

int as_doc(PyObject *capsule, void *doc) {
    return (*(mux_doc **)doc = PyCapsule_GetPointer(capsule, DOC_CAPSULE)) != NULL;
}

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "muxpath._native"};

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && (PyModule_AddStringConstant(module, "version", mux_version()) ||
                   PyModule_AddFunctions(module, query_functions) ||
                   PyModule_AddFunctions(module, describe_functions) ||
                   PyModule_AddFunctions(module, rule_functions) ||
                   PyModule_AddFunctions(module, document_functions) ||
                   PyModule_AddFunctions(module, stream_functions) ||
                   PyModule_AddFunctions(module, dict_functions)))
        Py_CLEAR(module);
    return module;
}

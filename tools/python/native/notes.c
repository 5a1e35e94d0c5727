/* The library's errors and warnings, as Python's. */
#include "tools/python/native/native.h"

enum {
    MOST_KEPT = 100
};

static void fill_note(note *out, const char *input, const mux_error *error) {
    out->error = *error;
    snprintf(out->input, sizeof out->input, "%s", input ? input : "");
}

void keep_warning(warnings *kept, const char *input, const mux_error *error) {
    pthread_mutex_lock(&kept->lock);
    note *fresh = kept->count < MOST_KEPT ? malloc(sizeof *fresh) : NULL;
    if (fresh) {
        fill_note(fresh, input, error);
        fresh->next = kept->latest;
        kept->latest = fresh;
    }
    kept->count += fresh != NULL;
    kept->dropped += fresh == NULL;
    pthread_mutex_unlock(&kept->lock);
}

bool pass_over(unsigned codes, const char *input, const mux_error *error, warnings *kept,
               note *failure) {
    bool is_passed = codes >> error->code & 1;
    if (is_passed)
        keep_warning(kept, input, error);
    else if (!failure->error.code)
        fill_note(failure, input, error);
    return is_passed;
}

/* Empties the list, and returns it reversed: the earliest first. */
static note *take_warnings(warnings *kept) {
    note *earliest = NULL;
    pthread_mutex_lock(&kept->lock);
    for (note *moved; (moved = kept->latest); earliest = moved) {
        kept->latest = moved->next;
        moved->next = earliest;
    }
    pthread_mutex_unlock(&kept->lock);
    return earliest;
}

void drop_warnings(warnings *kept) {
    for (note *each = take_warnings(kept), *next; each; each = next) {
        next = each->next;
        free(each);
    }
}

/* Calls a function of muxpath._errors. */
static bool tell(const char *function, const char *input, const mux_error *error) {
    unsigned long long line = error->line, column = error->column;
    PyObject *errors = PyImport_ImportModule("muxpath._errors");
    PyObject *done = errors ? PyObject_CallMethod(errors, function, "iyyKK", (int)error->code,
                                                  error->message, input, line, column)
                            : NULL;
    bool ok = done;
    Py_XDECREF(errors);
    Py_XDECREF(done);
    return ok;
}

bool issue_warnings(warnings *kept, bool has_ended) {
    bool ok = true;
    for (note *each = take_warnings(kept), *next; each; each = next) {
        ok = ok && tell("warn", each->input, &each->error);
        next = each->next;
        free(each);
    }
    if (!ok || !has_ended || !kept->dropped)
        return ok;
    mux_error total = {0};
    snprintf(total.message, sizeof total.message, "%zu more warnings are not shown", kept->dropped);
    kept->dropped = 0;
    return tell("warn", NULL, &total);
}

PyObject *raise_error(const char *input, const mux_error *error) {
    tell("fail", input, error);
    return NULL;
}

/* Calling the library without the GIL. */
#include "tools/python/native/native.h"

static const double seconds_between_checks = 0.05;

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Only the main thread runs Python's signal handlers, so no other takes the GIL here. If it did,
 * Python might end it on exit, while the library's threads still use its stack. */
static bool is_interrupted(void *context) {
    call *self = context;
    if (!self->is_interrupted && pthread_equal(pthread_self(), self->thread) &&
        now() >= self->next_check) {
        if (gettid() == getpid()) {
            PyEval_RestoreThread(self->python);
            self->is_interrupted = PyErr_CheckSignals() != 0;
            self->python = PyEval_SaveThread();
        }
        self->next_check = now() + seconds_between_checks;
    }
    return self->is_interrupted;
}

static void warn(void *context, const mux_error *warning) {
    call *self = context;
    keep_warning(&self->warnings, self->input, warning);
}

bool begin_call(call *self, PyObject *settings, const char *input) {
    *self =
        (call){options_from(settings), .input = input, .warnings.lock = PTHREAD_MUTEX_INITIALIZER,
               .thread = pthread_self(), .next_check = now() + seconds_between_checks};
    if (!self->options)
        return false;
    mux_options_set_cancel(self->options, is_interrupted, self);
    mux_options_set_warning_handler(self->options, warn, self);
    self->python = PyEval_SaveThread();
    return true;
}

bool end_call(call *self, bool has_succeeded) {
    PyEval_RestoreThread(self->python);
    mux_options_free(self->options);
    bool ok = !self->is_interrupted && issue_warnings(&self->warnings, true);
    drop_warnings(&self->warnings);
    if (ok && !has_succeeded)
        raise_error(self->input, &self->error);
    return ok && has_succeeded;
}

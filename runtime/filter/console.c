#include "runtime/filter/console.h"

#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "runtime/support/clock.h"

enum {
    QUIET_MS = 1000, /* a shorter run has no bar */
    REDRAW_MS = 200,
    BAR_WIDTH = 24
};

static bool is_regular_file(const char *path, struct stat *status) {
    return (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, status) : stat(path, status)) == 0 &&
           S_ISREG(status->st_mode);
}

const char *mux_input_that_is_output(const mux_filter *filter) {
    struct stat input, output;
    if (fstat(STDOUT_FILENO, &output) != 0 || !S_ISREG(output.st_mode) || output.st_size == 0)
        return NULL;
    for (size_t i = 0; i < filter->paths.count; i++)
        if (is_regular_file(filter->paths.items[i], &input) && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino)
            return filter->paths.items[i];
    return NULL;
}

static void warn(void *console, const mux_error *warning) {
    mux_console_warn(console, warning);
}

void mux_console_open(mux_console *console, mux_filter *filter) {
    *console = (mux_console){.filter = filter,
                             .has_colour = mux_has_colour(filter->colour, STDOUT_FILENO),
                             .has_bar = mux_is_terminal(STDERR_FILENO) && !filter->quiet,
                             .output_is_terminal = isatty(STDOUT_FILENO),
                             .started_ms = mux_clock_ms(CLOCK_MONOTONIC)};
    console->next_draw_ms = console->started_ms + QUIET_MS;
    mux_options_set_warning_handler(filter->options, warn, console);
}

static void erase_bar(mux_console *console) {
    if (console->bar_is_drawn)
        fputs("\r\033[K", stderr);
    console->bar_is_drawn = false;
}

static void print_message(mux_console *console, const char *path, const char *severity,
                          const mux_error *error, const char *advice) {
    const mux_filter *filter = console->filter;
    erase_bar(console);
    if (path && strcmp(path, "-") == 0)
        path = "<stdin>";
    if (path && error->line)
        mux_print_diagnostic(filter->colour, "%s:%" PRIu64 ":%" PRIu64 ": %s%s%s\n", path,
                             error->line, error->column ? error->column : 1, severity,
                             error->message, advice);
    else
        mux_print_diagnostic(filter->colour, "%s: %s%s%s%s%s\n", filter->program, path ? path : "",
                             path ? ": " : "", severity, error->message, advice);
}

bool mux_console_fail(mux_console *console, const char *path, const mux_error *error) {
    bool is_url = path && strstr(path, "://") && access(path, F_OK) != 0;
    print_message(console, path, "", error,
                  is_url ? "; a filter reads only files and pipes, so fetch it first" : "");
    return false;
}

void mux_console_report(mux_console *console, const mux_error *error) {
    console->has_reported = true;
    mux_console_fail(console, console->progress->input, error);
}

void mux_console_warn(mux_console *console, const mux_error *warning) {
    const char *input = console->progress && warning->line ? console->progress->input : NULL;
    print_message(console, input, "warning: ", warning, "");
}

static void fail_to_write(mux_console *console) {
    mux_error error;
    mux_fail_system(&error, errno, "write error");
    mux_console_fail(console, NULL, &error);
    console->failed = true;
}

/* SIGPIPE is left as it was found: by default a closed pipe ends the filter without a word. */
bool mux_console_write(mux_console *console, mux_str bytes) {
    if (bytes.size && console->output_is_terminal)
        erase_bar(console);
    for (size_t done = 0; done < bytes.size && !console->failed;) {
        ssize_t written = write(STDOUT_FILENO, bytes.data + done, bytes.size - done);
        if (written >= 0)
            done += (size_t)written;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        else if (errno != EINTR)
            fail_to_write(console);
    }
    return !console->failed;
}

bool mux_console_write_buffer(mux_console *console, mux_buffer *text) {
    bool ok = text->failed
                  ? mux_console_fail(console, NULL, &(mux_error){.message = "out of memory"})
                  : mux_console_write(console, mux_buffer_str(text));
    mux_buffer_free(text);
    return ok;
}

bool mux_console_close(mux_console *console) {
    erase_bar(console);
    if (!console->failed && close(STDOUT_FILENO) != 0 && errno != EBADF && errno != EINTR)
        fail_to_write(console);
    return !console->failed;
}

/* 0 if any of them is not a regular file. */
static uint64_t size_of_inputs(const mux_filter *filter, size_t from, size_t to) {
    uint64_t size = 0;
    for (size_t i = from; i < to; i++) {
        struct stat status;
        if (!is_regular_file(filter->paths.items[i], &status))
            return 0;
        size += (uint64_t)status.st_size;
    }
    return size;
}

/* From 0 to 1; negative if the inputs' size is not known. */
static double share_done(mux_console *console, const mux_progress *progress) {
    const mux_filter *filter = console->filter;
    if (!console->total_size)
        return -1;
    console->passed_size += size_of_inputs(filter, console->input, progress->input_number);
    console->input = progress->input_number;
    double share =
        (double)(console->passed_size + progress->input_offset) / (double)console->total_size;
    if (filter->splits && filter->paths.count == 1)
        share = share * (double)filter->splits - (double)(filter->split - 1);
    return share < 0 ? 0 : share > 1 ? 1 : share;
}

void mux_console_progress(mux_console *console) {
    const mux_progress *progress = console->progress;
    double now = console->has_bar ? mux_clock_ms(CLOCK_MONOTONIC) : 0;
    if (now < console->next_draw_ms)
        return;
    if (console->next_draw_ms == console->started_ms + QUIET_MS)
        console->total_size = size_of_inputs(console->filter, 0, console->filter->paths.count);
    console->next_draw_ms = now + REDRAW_MS;

    double seconds = (now - console->started_ms) / 1e3, megabytes = (double)progress->bytes / 1e6;
    double share = share_done(console, progress);
    char bar[BAR_WIDTH + 40] = "";
    if (share > 0) {
        int filled = (int)(share * BAR_WIDTH);
        snprintf(bar, sizeof bar, "[%-*.*s] %3.0f%%  %.0f s left  ", BAR_WIDTH, filled,
                 "########################", 100 * share, seconds * (1 - share) / share);
    }
    fprintf(stderr, "\r%s%.0f MB  %.0f MB/s\033[K", bar, megabytes, megabytes / seconds);
    console->bar_is_drawn = true;
}

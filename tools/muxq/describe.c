#include "tools/muxq/describe.h"

#include <unistd.h>

#include "mux/describe.h"
#include "runtime/filter/console.h"
#include "runtime/support/columns.h"

/* Writes a blank, and then the parts, up to a NULL, as one word of the shell. */
static void write_word(mux_buffer *out, const char *const *parts) {
    static const char plain[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-./@=:";
    bool is_plain = **parts || parts[1];
    for (const char *const *part = parts; *part; part++)
        is_plain &= !(*part)[strspn(*part, plain)];
    mux_buffer_puts(out, is_plain ? " " : " '");
    for (; *parts; parts++)
        for (const char *at = *parts; *at; at++)
            if (*at == '\'')
                mux_buffer_puts(out, "'\\''");
            else
                mux_buffer_put(out, *at);
    mux_buffer_puts(out, is_plain ? "" : "'");
}

#define WRITE_WORD(out, ...) write_word(out, (const char *const[]){__VA_ARGS__, NULL})

static const mux_flag *find_flag(const mux_flag *const *tables, int id) {
    for (; *tables; tables++)
        for (const mux_flag *flag = *tables; flag->id; flag++)
            if (flag->id == id)
                return flag;
    return NULL;
}

void note_flag(reading_flags *flags, const mux_flag *const *tables, int id, const char *value) {
    const mux_flag *flag = find_flag(tables, id);
    if (!flag || strcmp(flag->name, "jobs") == 0)
        return;
    if (!mux_str_is_among(mux_str_of(flag->name),
                          mux_str_of("format|recover|keep-going|include|load-dtd"))) {
        flags->stranger = flags->stranger ? flags->stranger : flag->name;
        return;
    }
    WRITE_WORD(&flags->words, "--", flag->name);
    if (value)
        WRITE_WORD(&flags->words, value);
}

static void write_command(const mux_description *found, const mux_filter *filter,
                          const reading_flags *flags, mux_buffer *out) {
    mux_buffer_printf(out, "\n%s", filter->program);
    mux_buffer_append(out, flags->words.data, flags->words.size);
    mux_buffer_puts(out, " -x");
    WRITE_WORD(out, found->xpath);
    for (size_t i = 0; i < found->field_count; i++) {
        const mux_suggested_field *field = &found->fields[i];
        mux_buffer_puts(out, " \\\n  --field");
        WRITE_WORD(out, field->name, "=", field->xpath);
        if (field->type == MUX_COLUMN_STRING)
            continue;
        mux_buffer_puts(out, " --type");
        WRITE_WORD(out, field->name, "=", mux_column_type_name(field->type));
    }
    mux_buffer_puts(out, " \\\n ");
    for (size_t i = 0; i < filter->paths.count; i++) {
        const char *path = filter->paths.items[i];
        WRITE_WORD(out, *path == '-' && path[1] ? "./" : "", path);
    }
    mux_buffer_put(out, '\n');
}

typedef struct run {
    mux_console console;
    bool has_reported;
} run;

static mux_next show_progress(void *context, const char *bytes, size_t size, size_t matches) {
    (void)bytes, (void)size, (void)matches;
    run *self = context;
    mux_console_progress(&self->console, self->console.progress);
    return MUX_NEXT_GO_ON;
}

static void report(void *context, const mux_error *error) {
    run *self = context;
    self->has_reported = true;
    mux_console_report(&self->console, self->console.progress->input, error);
}

static mux_description *read_inputs(run *self, mux_filter *filter, mux_reader **reader,
                                    mux_error *error) {
    mux_options_set_warning_handler(filter->options, mux_console_warn, &self->console);
    bool ok = mux_filter_settle(filter, NULL, error) &&
              (*reader = mux_reader_without_query(filter->options, error));
    self->console.progress = mux_reader_progress(*reader);
    for (size_t i = 0; ok && i < filter->paths.count; i++) {
        const char *path = filter->paths.items[i];
        ok = strcmp(path, "-") == 0 ? mux_reader_add_descriptor(*reader, STDIN_FILENO, path, error)
                                    : mux_reader_add_file(*reader, path, error);
    }
    return ok ? mux_describe(*reader, &(mux_handler){self, NULL, show_progress, report}, error)
              : NULL;
}

int describe(mux_filter *filter, const reading_flags *flags) {
    run self = {0};
    mux_console_open(&self.console, filter);
    mux_error error;
    mux_reader *reader = NULL;
    mux_description *found = NULL;
    if (flags->stranger)
        mux_fail(&error, MUX_ERROR_ARGUMENT, "--describe reads all of the input; leave out --%s",
                 flags->stranger);
    else
        found = read_inputs(&self, filter, &reader, &error);
    mux_buffer command = {0};
    if (found && found->xpath)
        write_command(found, filter, flags, &command);
    bool ok = found && ((!command.failed && !flags->words.failed) || mux_fail_memory(&error));
    if (!ok && !self.has_reported)
        mux_console_report(&self.console, NULL, &error);
    ok = ok && mux_console_write(&self.console, mux_str_of(found->report)) &&
         mux_console_write(&self.console, mux_buffer_str(&command));
    ok &= mux_console_close(&self.console);
    mux_buffer_free(&command);
    mux_description_free(found);
    mux_reader_free(reader);
    return ok && !self.has_reported ? EXIT_SUCCESS : MUX_EXIT_TROUBLE;
}

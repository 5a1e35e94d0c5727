#include "tools/muxq/describe.h"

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
        flags->unrelated = flags->unrelated ? flags->unrelated : flag->name;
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

static mux_next show_progress(void *console, const char *bytes, size_t size, size_t matches) {
    (void)bytes, (void)size, (void)matches;
    mux_console_progress(console);
    return MUX_NEXT_GO_ON;
}

static void report(void *console, const mux_error *error) {
    mux_console_report(console, error);
}

int describe(mux_filter *filter, const reading_flags *flags) {
    mux_console console;
    mux_console_open(&console, filter);
    mux_error error;
    mux_reader *reader = NULL;
    if (flags->unrelated)
        mux_fail(&error, MUX_ERROR_ARGUMENT, "--describe reads all of the input; leave out --%s",
                 flags->unrelated);
    else
        reader = mux_filter_open(filter, NULL, &error);
    console.progress = mux_reader_progress(reader);
    const mux_handler handler = {&console, NULL, show_progress, report};
    mux_description *found = reader ? mux_describe(reader, &handler, &error) : NULL;
    mux_buffer text = {.failed = flags->words.failed};
    if (found)
        mux_buffer_puts(&text, found->report);
    else if (!console.has_reported)
        mux_console_fail(&console, NULL, &error);
    if (found && found->xpath)
        write_command(found, filter, flags, &text);
    bool ok = found && mux_console_write_buffer(&console, &text);
    ok &= mux_console_close(&console);
    mux_description_free(found);
    mux_reader_free(reader);
    return ok && !console.has_reported ? EXIT_SUCCESS : MUX_EXIT_TROUBLE;
}

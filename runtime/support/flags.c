#include "runtime/support/flags.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "runtime/support/suggest.h"

enum {
    HELP_COLUMN = 29
};

/* `attached` is a value in the same argument, as in --name=value or -j4. */
static int take_value(mux_flag_reader *reader, const mux_flag *flag, const char *written,
                      const char *attached, const char **value, mux_error *error) {
    if (!flag->value && attached) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "--%s takes no value", flag->name);
        return MUX_FLAG_ERROR;
    }
    if (flag->value && !attached && !*reader->arguments) {
        mux_fail(error, MUX_ERROR_ARGUMENT, "%s needs a value: %s", written, flag->value);
        return MUX_FLAG_ERROR;
    }
    *value = attached || !flag->value ? attached : *reader->arguments++;
    return flag->id;
}

static int fail_unknown(const mux_flag_reader *reader, mux_str written, const char *nearest,
                        mux_error *error) {
    const mux_flag_advice *entry = reader->advice;
    while (entry && entry->flags && !mux_str_is_among(written, mux_str_of(entry->flags)))
        entry++;
    const char *advice = entry ? entry->advice : NULL;
    if (nearest && !advice)
        mux_fail(error, MUX_ERROR_ARGUMENT, "unknown option %.*s; did you mean --%s?",
                 MUX_STR_ARG(written), nearest);
    else
        mux_fail(error, MUX_ERROR_ARGUMENT, "unknown option %.*s; %s", MUX_STR_ARG(written),
                 advice ? advice : "see --help");
    return MUX_FLAG_ERROR;
}

static int read_letter(mux_flag_reader *reader, const char **value, mux_error *error) {
    const char written[] = {'-', *reader->letters++, '\0'};
    for (const mux_flag *const *table = reader->tables; *table; table++) {
        for (const mux_flag *flag = *table; flag->id; flag++) {
            if (flag->letter != written[1])
                continue;
            const char *attached = flag->value && *reader->letters ? reader->letters : NULL;
            if (attached)
                reader->letters = NULL;
            return take_value(reader, flag, written, attached, value, error);
        }
    }
    return fail_unknown(reader, mux_str_of(written), NULL, error);
}

static int read_name(mux_flag_reader *reader, const char *written, const char **value,
                     mux_error *error) {
    mux_str name = {written + 2, strcspn(written + 2, "=")};
    const char *attached = name.data[name.size] ? name.data + name.size + 1 : NULL;
    mux_suggestion suggestion = {.typed = name};
    for (const mux_flag *const *table = reader->tables; *table; table++) {
        for (const mux_flag *flag = *table; flag->id; flag++) {
            if (!flag->name)
                continue;
            if (mux_str_is(name, flag->name))
                return take_value(reader, flag, written, attached, value, error);
            mux_suggest(&suggestion, flag->name);
        }
    }
    return fail_unknown(reader, (mux_str){written, name.size + 2}, suggestion.best, error);
}

int mux_flag_next(mux_flag_reader *reader, const char **value, mux_error *error) {
    while (!reader->letters || !*reader->letters) {
        const char *argument = *reader->arguments;
        if (!argument)
            return MUX_FLAG_END;
        reader->arguments++;
        if (reader->only_operands || argument[0] != '-' || !argument[1]) {
            *value = argument;
            return MUX_FLAG_OPERAND;
        }
        if (argument[1] != '-')
            reader->letters = argument + 1;
        else if (argument[2])
            return read_name(reader, argument, value, error);
        else
            reader->only_operands = true;
    }
    return read_letter(reader, value, error);
}

bool mux_flag_number(const char *flag, const char *value, uint64_t least, uint64_t most,
                     uint64_t *number, mux_error *error) {
    char *end;
    errno = 0;
    *number = strtoull(value, &end, 10);
    if (*value >= '0' && *value <= '9' && !*end && !errno && least <= *number && *number <= most)
        return true;
    return mux_fail(error, MUX_ERROR_ARGUMENT,
                    "%s: expected a whole number from %" PRIu64 " to %" PRIu64 ", found '%s'", flag,
                    least, most, value);
}

void mux_flag_help(const mux_flag *table, mux_buffer *out) {
    for (const mux_flag *flag = table; flag->id; flag++) {
        size_t start = out->size;
        if (flag->letter)
            mux_buffer_printf(out, "  -%c%s", flag->letter, flag->name ? ", " : "");
        else
            mux_buffer_puts(out, "      ");
        if (flag->name)
            mux_buffer_printf(out, "--%s", flag->name);
        if (flag->value)
            mux_buffer_printf(out, " %s", flag->value);
        size_t width = out->size - start;
        mux_buffer_printf(out, "%*s %s\n", width < HELP_COLUMN ? (int)(HELP_COLUMN - width) : 1, "",
                          flag->help);
    }
}

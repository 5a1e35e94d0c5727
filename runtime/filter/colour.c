#include "runtime/filter/colour.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* Parameters of the terminal's SGR sequence. JSON has jq's colours, and places have ripgrep's. */
#define PLAIN ""
#define BOLD "1"
#define GREY "90"
#define GREEN "32"
#define MAGENTA "35"
#define CYAN "36"
#define BOLD_RED "1;31"
#define BOLD_GREEN "1;32"
#define BOLD_YELLOW "1;33"
#define BOLD_BLUE "1;34"

bool mux_read_colour(const char *word, mux_colour *when, mux_error *error) {
    static const char *const words[] = {"auto", "always", "never"};
    for (*when = MUX_COLOUR_AUTO; *when <= MUX_COLOUR_NEVER; ++*when)
        if (strcmp(word, words[*when]) == 0)
            return true;
    *when = MUX_COLOUR_AUTO;
    return mux_fail(error, MUX_ERROR_ARGUMENT,
                    "--color: expected auto, always or never, found '%s'", word);
}

bool mux_is_terminal(int descriptor) {
    const char *name = getenv("TERM");
    return isatty(descriptor) && !(name && strcmp(name, "dumb") == 0);
}

bool mux_has_colour(mux_colour when, int descriptor) {
    const char *no_color = getenv("NO_COLOR");
    if (when != MUX_COLOUR_AUTO)
        return when == MUX_COLOUR_ALWAYS;
    return !(no_color && *no_color) && mux_is_terminal(descriptor);
}

/* The text that is left runs from `at` to `end`, where there is a NUL. */
typedef struct painter {
    const char *at, *end;
    mux_buffer *out;
} painter;

/* Copies the next `size` bytes to the output, or as many as are left. */
static void take(painter *p, size_t size, const char *colour) {
    size = size < (size_t)(p->end - p->at) ? size : (size_t)(p->end - p->at);
    if (size && *colour)
        mux_buffer_printf(p->out, "\033[%sm", colour);
    mux_buffer_append(p->out, p->at, size);
    if (size && *colour)
        mux_buffer_puts(p->out, "\033[0m");
    p->at += size;
}

static bool sees(const painter *p, const char *text) {
    return strncmp(p->at, text, strlen(text)) == 0;
}

/* The size up to the end of the first `closer` after the next byte, or of all that is left. */
static size_t through(const painter *p, const char *closer) {
    const char *found = p->at < p->end ? strstr(p->at + 1, closer) : NULL;
    return (size_t)((found ? found + strlen(closer) : p->end) - p->at);
}

static void paint_tag(painter *p) {
    size_t opener = sees(p, "</") ? 2 : 1;
    take(p, opener + strcspn(p->at + opener, " \t\r\n/>"), BOLD_BLUE);
    while (*p->at && *p->at != '>' && *p->at != '/') {
        size_t name_size = strcspn(p->at, " \t\r\n=\"'/>");
        if (*p->at == '"' || *p->at == '\'')
            take(p, through(p, *p->at == '"' ? "\"" : "'"), GREEN);
        else
            take(p, name_size ? name_size : 1, name_size ? CYAN : PLAIN);
    }
    take(p, *p->at == '/' ? 2 : 1, BOLD_BLUE);
}

static void paint_xml_token(painter *p) {
    if (*p->at != '<' || strchr(" =", p->at[1])) /* a script in HTML may have a bare < */
        take(p, 1 + strcspn(p->at + 1, "<"), PLAIN);
    else if (sees(p, "<![CDATA["))
        take(p, through(p, "]]>"), PLAIN);
    else if (sees(p, "<!") || sees(p, "<?"))
        take(p, through(p, sees(p, "<!--") ? "-->" : ">"), GREY);
    else
        paint_tag(p);
}

static void paint_json_token(painter *p) {
    if (*p->at == '"') {
        const char *end = p->at + 1;
        while (*end && *end != '"')
            end += *end == '\\' && end[1] ? 2 : 1;
        end += *end == '"';
        take(p, (size_t)(end - p->at), end[strspn(end, " \t\r\n")] == ':' ? BOLD_BLUE : GREEN);
    } else if (sees(p, "null")) {
        take(p, strlen("null"), GREY);
    } else {
        take(p, 1 + strcspn(p->at + 1, "\"n"), PLAIN);
    }
}

/* The size of the next field, in a line that has ": " between its fields. */
static size_t field_size(const painter *p) {
    const char *end = strstr(p->at, ": ");
    return end ? (size_t)(end - p->at) : 0;
}

static void paint_finding(painter *p) {
    size_t place_size = field_size(p);
    const char *colon = memrchr(p->at, ':', place_size);
    if (!colon)
        return;
    take(p, (size_t)(colon - p->at), MAGENTA);
    take(p, 1, PLAIN);
    take(p, field_size(p), GREEN);
    take(p, 2, PLAIN);
    take(p, field_size(p), BOLD);
}

static void paint_excerpt(painter *p) {
    take(p, through(p, "\n"), PLAIN);
    take(p, strspn(p->at, " "), PLAIN);
    take(p, strspn(p->at, "^~"), BOLD_GREEN);
}

/* A message that names no severity is an error, and its place takes the colour. */
static void paint_diagnostic(painter *p) {
    painter next = {p->at + field_size(p), p->end, NULL};
    const char *severity = sees(&next, ": error: ")     ? BOLD_RED
                           : sees(&next, ": warning: ") ? BOLD_YELLOW
                           : sees(&next, ": note: ")    ? CYAN
                                                        : NULL;
    take(p, field_size(p), severity ? BOLD : BOLD_RED);
    if (severity) {
        take(p, 2, PLAIN);
        take(p, field_size(p), severity);
    }
    take(p, through(p, "\n"), PLAIN);
    paint_excerpt(p);
}

void mux_paint(mux_buffer *out, size_t start, mux_style style) {
    static const char *const colours[] = {PLAIN, MAGENTA, BOLD, BOLD_GREEN, BOLD_YELLOW, BOLD_RED};
    mux_buffer plain = {0};
    mux_buffer_append(&plain, mux_buffer_str(out).data + start, out->size - start);
    if (!mux_buffer_terminate(&plain)) { /* the text stays plain */
        mux_buffer_free(&plain);
        return;
    }
    out->size = start;
    painter p = {plain.data, plain.data + plain.size, out};
    while (p.at < p.end && (style == MUX_STYLE_XML || style == MUX_STYLE_JSON))
        (style == MUX_STYLE_XML ? paint_xml_token : paint_json_token)(&p);
    if (style == MUX_STYLE_FINDING)
        paint_finding(&p);
    else if (style == MUX_STYLE_EXCERPT)
        paint_excerpt(&p);
    else if (style == MUX_STYLE_DIAGNOSTIC)
        paint_diagnostic(&p);
    take(&p, plain.size, style < MUX_COUNT_OF(colours) ? colours[style] : PLAIN);
    mux_buffer_free(&plain);
}

void mux_print_diagnostic(mux_colour when, const char *format, ...) {
    va_list arguments;
    char *text = NULL;
    mux_buffer painted = {0};
    va_start(arguments, format);
    if (mux_has_colour(when, STDERR_FILENO) && vasprintf(&text, format, arguments) >= 0) {
        mux_buffer_puts(&painted, text);
        mux_paint(&painted, 0, MUX_STYLE_DIAGNOSTIC);
        free(text);
    }
    va_end(arguments);
    va_start(arguments, format);
    if (painted.size && mux_buffer_terminate(&painted))
        fputs(painted.data, stderr);
    else
        vfprintf(stderr, format, arguments);
    va_end(arguments);
    mux_buffer_free(&painted);
}

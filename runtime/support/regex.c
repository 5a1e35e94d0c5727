#include "runtime/support/regex.h"

#include <stdlib.h>

bool mux_regex_options(mux_str flags, uint32_t *options) {
    static const char letters[] = {'i', 's', 'm', 'x', 'q'};
    static const uint32_t meanings[] = {PCRE2_CASELESS, PCRE2_DOTALL, PCRE2_MULTILINE,
                                        PCRE2_EXTENDED, PCRE2_LITERAL};
    *options = 0;
    for (size_t at = 0; at < flags.size; at++) {
        const char *letter = memchr(letters, flags.data[at], sizeof letters);
        if (!letter)
            return false;
        *options |= meanings[letter - letters];
    }
    if (*options & PCRE2_LITERAL)
        *options &= PCRE2_LITERAL | PCRE2_CASELESS;
    else
        *options |= PCRE2_UCP | PCRE2_NEVER_BACKSLASH_C;
    return true;
}

static bool has_at(mux_str text, size_t at, const char *part) {
    return text.size - at >= strlen(part) && memcmp(text.data + at, part, strlen(part)) == 0;
}

/* The end of a POSIX class such as [:alpha:] or [:^digit:], or `at` if none starts there. */
static size_t skip_posix_class(mux_str text, size_t at) {
    if (!has_at(text, at, "[:"))
        return at;
    size_t end = at + 2 + has_at(text, at + 2, "^");
    while (end < text.size && text.data[end] >= 'a' && text.data[end] <= 'z')
        end++;
    return has_at(text, end, ":]") ? end + 2 : at;
}

/* The first member of a class may be ], as in []a] and [^]a]. */
static size_t skip_opening(mux_str text, size_t at) {
    size_t first = at + 1 + has_at(text, at, "[^");
    return first + has_at(text, first, "]");
}

/* XPath's flag x drops the blanks outside [...]. PCRE2's own would also read # as a comment.
 * Writes at most `room` bytes, and returns how much of the text they stand for. */
static size_t drop_blanks(mux_str text, char *out, size_t room, size_t *size) {
    bool in_class = false, escaped = false, quoted = false;
    size_t at = 0, plain_until = 0; /* a bracket before this neither opens nor closes a class */
    for (*size = 0; at < text.size; at++) {
        char byte = text.data[at];
        if (!in_class && byte && strchr(" \t\r\n", byte))
            continue;
        if (*size == room)
            break;
        out[(*size)++] = byte;
        bool is_syntax = !escaped && !quoted && at >= plain_until;
        if (escaped && (byte == 'Q' || byte == 'E'))
            quoted = byte == 'Q';
        escaped = byte == '\\' && (quoted || !escaped);
        if (is_syntax && byte == '[') {
            plain_until = in_class ? skip_posix_class(text, at) : skip_opening(text, at);
            in_class = true;
        } else if (is_syntax && byte == ']') {
            in_class = false;
        }
    }
    return at;
}

static pcre2_code *compile(mux_str text, uint32_t options, int *status, size_t *offset) {
    return pcre2_compile((PCRE2_SPTR)(text.data ? text.data : ""), text.size,
                         options | PCRE2_UTF | PCRE2_MATCH_INVALID_UTF, status, offset, NULL);
}

pcre2_code *mux_regex_compile(mux_str text, uint32_t options, int *status, size_t *offset) {
    if (!(options & PCRE2_EXTENDED))
        return compile(text, options, status, offset);
    char *compact = malloc(text.size + 1);
    if (!compact) {
        *status = PCRE2_ERROR_HEAP_FAILED;
        *offset = 0;
        return NULL;
    }
    size_t size;
    drop_blanks(text, compact, text.size, &size);
    pcre2_code *code = compile((mux_str){compact, size}, options & ~PCRE2_EXTENDED, status, offset);
    if (!code)
        *offset = drop_blanks(text, compact, *offset, &size);
    free(compact);
    return code;
}

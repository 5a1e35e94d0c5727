#include "tests/xpath/grammar.h"

#include <stdlib.h>

#include "runtime/support/buffer.h"

/* In a choice, %X expands rule X, and %'a' is the element
 * name a. Once the budget is spent only the first `plain` choices are taken. */
typedef struct rule {
    char symbol;
    unsigned plain;
    const char *choices[32];
} rule;

static const rule rules[] = {
    {'Q',
     1,
     {"//%S",
      "//%S",
      "//%T%P",
      "//%T%P",
      "//%T%P%P",
      "//%R",
      "//%R",
      "//%T/%R",
      "//%T/%R",
      "//%E",
      "//%E",
      "/*/%R",
      "*/%R",
      "//node()/%R",
      "//%R | //%E",
      "(//%T | //%S)/%R",
      "(//%R)%P",
      "(//%N%P)[%K]",
      "(//*)[%K][%K]",
      "(//%N)[%k]/%R",
      "//%@/%U",
      "//%@%A",
      "/%R",
      "//%N//%R",
      "/descendant::%T[%K]",
      "/descendant::%N%P[%k]/%R"}},
    /* Relative paths: R never ends in an attribute, E may. */
    {'R', 1, {"%S", "%S", "%S", "%S/%R", "%S/%R", "%S//%S", ".//%S", "../%S", "%@/../%S"}},
    {'E', 2, {"%S", "%@", "%R", "%R", "%R/%@", "%R/%@%A", "%R//%@", "%@/%U"}},
    {'S',
     5,
     {"%N",
      "%N",
      "*",
      "%T",
      "%X::%T",
      "%T%P",
      "%T%p",
      "%T%p%P",
      "%T%P%p",
      "%T%p%p",
      "%X::%T%P",
      "%X::%T",
      "%Y::%T%p",
      "%Y::%T%p",
      "%Y::%T%P%p",
      "%Y::%T%p%P",
      "%Y::%T[%K][%K]",
      "%Y::%T%p%p",
      "%Y::node()[%q]%P%p%p",
      "%Y::%T[position() > %n]%P%p",
      "%W",
      "%W",
      "%W%P",
      "..",
      ".",
      "self::%T%p",
      "parent::%T%p"}},
    /* Positions in document order: in a node set, and along an axis. */
    {'w',
     32,
     {"(%T | %T)%p", "(parent::%T | parent::%N)%p", "(self::%T | self::%N)%p",
      "(%X::%T | %X::%T)[%k]", "(%Y::%T)%p", "(%Y::%T)[%K]%P[%K]",
      "(ancestor::%N | ancestor::%T%P)[%k]", "(preceding-sibling::%T | preceding-sibling::%N)%p",
      "(.//%N | .//%T)[%k]", "(%T/%T)[%i]", "(../%T/*%P/%T)%P[%i][%k]", "(*%p//%T)[%i]",
      "(%T/%@)[%i]/..", "(%@ | %@)[%k]/..", "(preceding::%T)[last()]"}},
    {'i', 32, {"1", "last()"}},
    {'W',
     32,
     {"descendant::%T[%j]", "descendant::%T[%k]", "descendant-or-self::%T[%j]",
      "descendant-or-self::%T[%k]", "following::%T[%j]", "following::%T%P[1]", "preceding::%T[%j]",
      "preceding::%T%P[1]", "preceding::%T[1][%k]"}},
    {'j',
     32,
     {"1", "1", "1", "2", "3", "5", "position() < %n", "position() = 1 or position() = 3",
      "position() <= 2 and %B"}},
    /* Steps from an attribute. libxml2 leaves its element's content off the following axis. */
    {'U',
     1,
     {"..", "%Y::%T", "%Y::%T%p", "self::node()", "self::*", "descendant-or-self::node()/..",
      "preceding::%N", "preceding::%T[%j]", "descendant-or-self::node()[%k]/..", "parent::%T%P",
      "ancestor-or-self::node()%p/self::*"}},
    {'X',
     32,
     {"child", "descendant", "descendant-or-self", "parent", "self", "following", "preceding", "%Y",
      "%Y", "%Y"}},
    {'Y', 32, {"following-sibling", "preceding-sibling", "ancestor", "ancestor-or-self"}},
    {'T', 32, {"%N", "%N", "%N", "%N", "*", "*", "*", "node()", "node()", "text()", "%t"}},
    {'t', 32, {"comment()", "processing-instruction()", "processing-instruction('i')", "%'p:*'"}},
    {'N', 32, {"%'a'", "%'a'", "%'b'", "%'b'", "%'c'", "%'p:a'"}},
    {'@',
     32,
     {"@x", "@x", "@y", "@*", "attribute::x", "attribute::node()", "@xml:lang", "@%'p:x'"}},
    {'A',
     32,
     {"[. %= %C]", "[name() = 'x']", "[%k]", "[../%N]", "[contains(., %s)]", "[lang('en')]",
      "[count(following-sibling::*) < 2]"}},
    {'P', 32, {"[%B]"}},
    {'B',
     3,
     {"%E",
      "%V",
      "%E %= %C",
      "%E",
      "%V",
      "%C %= %E",
      "not(%B)",
      "%B and %B",
      "%B or %B",
      "(%B or %B) and %B",
      "boolean(%B)",
      "%F",
      "%F",
      "%G",
      "%G",
      "(%E | %E) %= %C",
      "(%S | %S)/%E",
      "/*/%E",
      "//%E",
      "(%B) %= (%B)",
      "%E %= true()",
      "lang(%l)",
      "(%N)[%k]",
      "(//%N)[%k]/%@",
      "(.//%T)[%k]/%E",
      "(../following::%T)[%j]",
      "%w",
      "%w/%E",
      "%w %= %C"}},
    /* Tests on the node itself, on the first node of a path, and on counts. Parts of strings are
     * not read as numbers, since libxml2 takes "-" for zero. */
    {'V',
     32,
     {"%@ %= %C",
      ". %= %C",
      "%@ %= %@",
      "%f(%v, %s)",
      "%v %e %s",
      "@x mod 2 = 1",
      "@x + @y %= %n",
      "-@x * 2 < . div 2",
      "string-length(%v) %= %n",
      "name() %e %m",
      "local-name() %e 'a'",
      "namespace-uri() %e 'urn:p'",
      "%v",
      "count(@*) %= %n",
      "matches(%v, %r)",
      "round(@x) = floor(@y)",
      "ceiling(number()) > 1",
      "%C %= %C",
      "true()",
      "false()"}},
    {'v',
     32,
     {".", "@x", "string()", "normalize-space()", "name()", "name(@*)", "concat(@x, '_', @y)",
      "substring(., %n)", "substring(., %n, 2)", "substring-before(., %s)",
      "substring-after(@x, %s)", "translate(., 'xy1', 'y2')", "lower-case(.)", "upper-case(@x)"}},
    {'F',
     32,
     {"%f(%O, %s)", "%f(%O, %s)", "string(%O) %e %s", "normalize-space(%O)",
      "string-length(%O) %= %n", "%O + 1 %= %n", "name(%O) %e %m", "local-name(%O) = 'a'",
      "matches(%O, %r)", "concat(%O, 'x') = 'x'", "contains('x1 2', %O)",
      "substring(*, string-length(*)) = '1'"}},
    {'O',
     32,
     {"%T",
      "%N%P",
      "%N/%T",
      "*/%@",
      "../%T",
      "../%@",
      ".//%N",
      ".//%T/%@",
      "%Y::%N",
      "%Y::*/@x",
      "%Y::%T[%k]/%N",
      "following-sibling::*/%N",
      "preceding-sibling::*/%N",
      "descendant-or-self::%N",
      "/*/%N",
      "//%N/%N",
      "*/*/@*[. > 1]",
      "*//%N",
      ".//%N/%T",
      ".//%T/*/%T/%@",
      ".//%N//%T",
      ".//*/%N[%k]//%N",
      "descendant-or-self::%T/%N",
      "ancestor::%N//%N",
      "../following::%T",
      "%W/%N",
      "%w",
      "%T | %T%P",
      "%@ | %@",
      "(.//%N)[%k]"}},
    {'G',
     32,
     {"count(%c) %= %n", "count(%c) mod %d %= %n", "%n %= count(%c)", "count(%c) - 1 %= %n",
      "count(%E) = 0", "count(%E) > 0", "not(count(%c))"}},
    {'c',
     32,
     {"%T", "*", "%T%P", "%T%p", "%Y::%T", "%Y::*%P", "../%T", "%N | %N", "%@ | %@",
      "%Y::%T | %Y::%T", "*/@x", "@*[. > 1]", "/*/*", "%N[1]/*", "%Y::*[2]", "../@*", ".//%T",
      "..//%N%P"}},
    /* Positions: k is one, K a run of them, and p any test. */
    {'p',
     2,
     {"[%k]", "[%K]", "[%k]", "[%q]", "[%q]", "[%q and %B]", "[%B or %q]", "[not(%q or %q)]",
      "[%q and %q]"}},
    {'k',
     32,
     {"1", "1", "1", "2", "2", "3", "last()", "last()", "last() - 1", "1 + 1", "0", "1.5"}},
    {'K',
     32,
     {"%k", "position() < %n", "position() > %n", "position() mod %d = 1",
      "position() > 1 and position() <= 3"}},
    {'q',
     32,
     {"position() %= %n", "%n %= position()", "position() %= last()", "position() %= last() - %n",
      "position() mod %d %= %n", "(position() + 1) mod 2 = 0", "(last() - position()) mod 2 = 1",
      "last() - position() %= 1", "last() %= %n", "position() = '2'"}},
    {'=', 32, {"=", "=", "!=", "<", "<=", ">", ">="}},
    {'e', 32, {"=", "!="}},
    {'C', 32, {"%n", "%s", "$v", "-1", "1 + 1"}},
    {'n', 32, {"0", "1", "1", "2", "2", "3", "1.5"}},
    {'d', 32, {"2", "2", "3", "1", "-2"}},
    {'s', 32, {"'1'", "\"2\"", "'x'", "''", "'xy'", "' '", "$v", "'\xC3\x97'"}},
    {'m', 32, {"'a'", "'p:a'", "'i'", "''"}},
    {'l', 32, {"'en'", "'EN-gb'", "'e'", "'de'"}},
    /* No `$`: the oracle's is POSIX's, and PCRE2's also matches before a final newline. */
    {'r', 32, {"'^[0-9]+'", "'x|2'", "'^y*'"}},
    {'f', 32, {"contains", "starts-with", "ends-with"}},
    {'Z',
     32,
     {"f=%E",
      "f=%E",
      "f[]=%E",
      "f[]=%E",
      "f[]=%E | %E",
      "f[]=(%S | %S)/%E",
      "f[]=/*/%E",
      "f=//%E",
      "f=%v",
      "f=normalize-space(%O)",
      "f=name(%O)",
      "f=concat(%O, '!')",
      "f=boolean(%B)",
      "f[]=%Y::%T%p/%E",
      "f=(//%N)[%k]/%E",
      "f=count(%c)",
      "f=count(%E)",
      "f[]=count(%O)",
      "f=(.//%T)[%k]/%E",
      "f[]=%W",
      "f[]=%w",
      "f=%w/%E"}},
    /* Documents. */
    {'1', 32, {"a", "a", "a", "b", "b", "b", "c", "p:a", "q:a", "p:b"}},
    {'2',
     32,
     {"", "", "", " x='%3'", " x='%3'", " y=\"%3\"", " y='%3' x='%3'", " x='%3' p:x='%3' y='%3'",
      " q:x='%3'", " xml:lang='%4'", " x='%3' %5"}},
    {'3',
     32,
     {"1", "1", "2", "3", "x", "xy", "", " 2 ", "1.5", "-1", "X y", "&#49;", "x&amp;", "\xC3\x97"}},
    {'4', 32, {"en", "en-GB", "de", "", "eng"}},
    {'5', 32, {"xmlns='urn:p'", "xmlns=''", "xmlns:p='urn:other'"}},
    {'6', 32, {"", "", "", "", "", "", "%3", "%3", "%3", "%3%7%3", "%7", "%3<![CDATA[1]]>", "\n "}},
    {'7', 32, {"<!--1-->", "<!--x-->", "<?i 2?>", "<?j?>"}},
    {'8', 32, {"", "%7"}},
};

typedef struct writer {
    rng *random;
    bool strict;
    int budget;
    mux_buffer mux, libxml2;
} writer;

static const char *choose(writer *w, char symbol) {
    const rule *r = rules;
    while (r->symbol != symbol)
        r++;
    unsigned count = 0;
    while (count < MUX_COUNT_OF(r->choices) && r->choices[count])
        count++;
    bool spent = r->plain < count && w->budget-- <= 0;
    return r->choices[rng_below(w->random, spent ? r->plain : count)];
}

static void write_name(writer *w, int size, const char *name) {
    mux_buffer_printf(&w->mux, "%.*s", size, name);
    if (w->strict)
        mux_buffer_printf(&w->libxml2, "%.*s", size, name);
    else if (name[size - 1] == '*')
        mux_buffer_printf(&w->libxml2, "*[starts-with(name(), '%.*s')]", size - 1, name);
    else
        mux_buffer_printf(&w->libxml2, "*[name() = '%.*s']", size, name);
}

static void expand(writer *w, const char *text) {
    for (; *text; text++) {
        if (*text != '%') {
            mux_buffer_put(&w->mux, *text);
            mux_buffer_put(&w->libxml2, *text);
        } else if (*++text == '\'') {
            size_t size = strcspn(text + 1, "'");
            write_name(w, (int)size, text + 1);
            text += size + 1;
        } else {
            expand(w, choose(w, *text));
        }
    }
}

static spellings write_query(rng *random, bool strict, const char *start) {
    writer w = {random, strict, 2 + (int)rng_below(random, 9)};
    expand(&w, start);
    return (spellings){(char *)mux_buffer_terminate(&w.mux),
                       (char *)mux_buffer_terminate(&w.libxml2)};
}

spellings random_xpath(rng *random, bool strict) {
    return write_query(random, strict, "%Q");
}

spellings random_field(rng *random, bool strict) {
    return write_query(random, strict, "%Z");
}

void spellings_free(spellings text) {
    free(text.mux);
    free(text.libxml2);
}

static void write_element(writer *w, const char *declarations, unsigned descendants) {
    const char *name = choose(w, '1');
    mux_buffer_printf(&w->mux, "<%s%s", name, declarations);
    expand(w, *declarations ? " y='%3'>%6" : "%2>%6");
    while (descendants) {
        unsigned share = rng_below(w->random, 1 + rng_below(w->random, descendants));
        write_element(w, "", share);
        expand(w, "%6");
        descendants -= 1 + share;
    }
    mux_buffer_printf(&w->mux, "</%s>", name);
}

char *random_document(rng *random, unsigned size) {
    writer w = {.random = random};
    expand(&w, "%8");
    bool has_prolog = w.mux.size > 0;
    write_element(&w, " xmlns:p='urn:p' xmlns:q='urn:p'", size - 1);
    /* libxml2 leaves the document's first child off the preceding axis if it has children. */
    expand(&w, has_prolog ? "%8" : "");
    mux_buffer_free(&w.libxml2);
    return (char *)mux_buffer_terminate(&w.mux);
}

static unsigned from_environment(const char *name, unsigned otherwise) {
    const char *value = getenv(name);
    return value ? (unsigned)strtoul(value, NULL, 10) : otherwise;
}

rng seeded(unsigned stream) {
    return (rng){(uint64_t)from_environment("MUX_SEED", 0) << 16 | stream};
}

unsigned rounds(unsigned usual) {
    return usual * from_environment("MUX_ROUNDS", 1);
}

#include "ir/schema/datatype.h"

#include <math.h>
#include <stdio.h>

#include "ir/regular/numbers.h"
#include "ir/regular/pattern.h"
#include "ir/schema/builtins.h"
#include "ir/value/decimal.h"

enum {
    MOST_DIGITS = 100,
    MOST_LENGTH = 1000000000
};

/* The built-in type that it restricts, or a stand-in for a list or a union. */
static const mux_builtin *builtin_of(const mux_simple_type *type) {
    static const mux_builtin list = {.family = MUX_SIMPLE_LIST},
                             other = {.family = MUX_SIMPLE_OTHER, .is_loose = true};
    type = mux_unrestricted(type);
    if (!type)
        return &mux_builtins[0];
    for (size_t i = 0; type->variety == MUX_BUILT_IN && i < MUX_BUILTIN_COUNT; i++)
        if (strcmp(mux_builtins[i].name, type->name) == 0)
            return &mux_builtins[i];
    return type->variety == MUX_LIST ? &list : &other;
}

static mux_simple_family family_of(const mux_simple_type *type) {
    return builtin_of(type)->family;
}

static mux_regular pattern(mux_regulars *pool, const char *text) {
    return text ? mux_regular_of_facet(pool, mux_str_of(text)) : MUX_ANY_STRING;
}

static mux_regular or_all(mux_regular language) {
    return language == MUX_NO_LANGUAGE ? MUX_ANY_STRING : language;
}

static bool is_lower(mux_facet_kind kind) {
    return kind == MUX_FACET_MIN_INCLUSIVE || kind == MUX_FACET_MIN_EXCLUSIVE;
}

static bool is_exclusive(mux_facet_kind kind) {
    return kind == MUX_FACET_MIN_EXCLUSIVE || kind == MUX_FACET_MAX_EXCLUSIVE;
}

static mux_regular decimal_bound(mux_regulars *pool, mux_facet_kind kind, mux_str bound) {
    mux_regular from = mux_decimals_from(pool, bound, is_lower(kind) == is_exclusive(kind));
    return from == MUX_NO_LANGUAGE || is_lower(kind) ? from : mux_regular_not(pool, from);
}

/* A superset. What rounds to an inclusive bound lies within the next number beyond it, and all
 * spellings with an exponent are let through. */
static mux_regular real_bound(mux_regulars *pool, mux_simple_family of, mux_facet facet) {
    double bound = mux_numeral_value(facet.value),
           away = is_lower(facet.kind) ? -INFINITY : INFINITY;
    double beyond =
        of == MUX_SIMPLE_FLOAT ? nextafterf((float)bound, (float)away) : nextafter(bound, away);
    if (!isfinite(beyond))
        return MUX_ANY_STRING;
    mux_buffer text = {0};
    mux_print_decimal(&text, beyond, MUX_FRACTION_DIGITS);
    mux_regular plain = decimal_bound(
        pool, is_lower(facet.kind) ? MUX_FACET_MIN_EXCLUSIVE : MUX_FACET_MAX_EXCLUSIVE,
        is_exclusive(facet.kind) ? facet.value : mux_buffer_str(&text));
    pool->failed |= text.failed;
    mux_buffer_free(&text);
    return mux_regular_or(pool, or_all(plain), pattern(pool, ".*[EeN].*"));
}

/* A time zone moves a moment by less than a day, so its year is at most one beyond the bound's. */
static mux_regular year_bound(mux_regulars *pool, mux_facet facet) {
    if (strspn(facet.value.data, "0123456789") != 4)
        return MUX_ANY_STRING;
    char year[16];
    snprintf(year, sizeof year, "%d",
             (int)mux_numeral_value((mux_str){facet.value.data, 4}) +
                 (is_lower(facet.kind) ? -2 : 2));
    mux_regular years = mux_regular_and(
        pool, pattern(pool, "-?[0-9]{4,}"),
        decimal_bound(pool,
                      is_lower(facet.kind) ? MUX_FACET_MIN_EXCLUSIVE : MUX_FACET_MAX_EXCLUSIVE,
                      mux_str_of(year)));
    return mux_regular_then(pool, years, pattern(pool, "([^0-9].*)?"));
}

static mux_regular bound_of(mux_regulars *pool, mux_simple_family of, mux_facet facet,
                            bool *exact) {
    mux_regular within =
        of == MUX_SIMPLE_DECIMAL ? decimal_bound(pool, facet.kind, facet.value) : MUX_NO_LANGUAGE;
    *exact &= within != MUX_NO_LANGUAGE;
    return of == MUX_SIMPLE_FLOAT || of == MUX_SIMPLE_DOUBLE ? real_bound(pool, of, facet)
           : of == MUX_SIMPLE_TIME                           ? year_bound(pool, facet)
                                                             : or_all(within);
}

static mux_regular equal_to(mux_regulars *pool, mux_simple_family of, mux_str value, bool *exact) {
    if (of == MUX_SIMPLE_TEXT)
        return mux_regular_text(pool, value);
    if (of == MUX_SIMPLE_BOOLEAN)
        return pattern(pool, mux_str_is_among(value, mux_str_of("true|1"))    ? "true|1"
                             : mux_str_is_among(value, mux_str_of("false|0")) ? "false|0"
                                                                              : NULL);
    mux_regular from = bound_of(pool, of, (mux_facet){MUX_FACET_MIN_INCLUSIVE, value}, exact);
    return mux_regular_and(pool, from,
                           bound_of(pool, of, (mux_facet){MUX_FACET_MAX_INCLUSIVE, value}, exact));
}

/* From `least` to `most` items, with a space between them. */
static mux_regular list_of(mux_regulars *pool, mux_regular item, uint32_t least, uint32_t most) {
    item = mux_regular_and(pool, item, pattern(pool, "\\S+"));
    mux_regular more = mux_regular_repeat(pool, mux_regular_then(pool, pattern(pool, " "), item),
                                          least - (least > 0), most - (most != MUX_ANY_TIMES));
    return mux_regular_or(pool, most ? mux_regular_then(pool, item, more) : MUX_NO_STRING,
                          least ? MUX_NO_STRING : MUX_EMPTY_STRING);
}

static mux_regular length_of(mux_regulars *pool, mux_simple_family of, mux_facet_kind kind,
                             uint32_t count) {
    uint32_t least = kind == MUX_FACET_MAX_LENGTH ? 0 : count;
    uint32_t most = kind == MUX_FACET_MIN_LENGTH ? MUX_ANY_TIMES : count;
    return of == MUX_SIMPLE_TEXT ? mux_regular_length(pool, least, most)
           : of == MUX_SIMPLE_HEX
               ? mux_regular_repeat(pool, mux_regular_length(pool, 2, 2), least, most)
           : of == MUX_SIMPLE_LIST ? list_of(pool, MUX_ANY_STRING, least, most)
                                   : MUX_NO_LANGUAGE;
}

/* Zeros in front and behind do not count. */
static mux_regular digits_of(mux_regulars *pool, mux_facet_kind kind, uint32_t count) {
    char text[64];
    if (kind == MUX_FACET_FRACTION_DIGITS) {
        snprintf(text, sizeof text, "[^.]*(\\.[0-9]{0,%u}0*)?", count);
        return pattern(pool, text);
    }
    mux_numbers ways = {0};
    for (uint32_t whole = 0; whole <= count; whole++) {
        snprintf(text, sizeof text, "[0-9]{%u}(\\.[0-9]{0,%u}0*)?", whole, count - whole);
        mux_regular_push(pool, &ways, pattern(pool, text));
    }
    return mux_regular_then(pool, pattern(pool, "[+-]?0*"), mux_regular_any_of(pool, &ways));
}

/* Clears `exact` if the language has more than the facet allows. */
static mux_regular facet_language(mux_regulars *pool, const mux_simple_type *type, mux_facet facet,
                                  bool *exact) {
    mux_simple_family of = family_of(type);
    if (facet.kind == MUX_FACET_ENUMERATION)
        return equal_to(pool, of, facet.value, exact);
    if (facet.kind >= MUX_FACET_MIN_INCLUSIVE)
        return bound_of(pool, of, facet, exact);
    const mux_simple_type *first = mux_unrestricted(type);
    double count = mux_numeral_value(facet.value);
    mux_regular allowed = MUX_NO_LANGUAGE;
    if (facet.kind == MUX_FACET_PATTERN && (!first || first->variety != MUX_UNION))
        allowed = mux_regular_of_facet(pool, facet.value);
    else if (facet.kind >= MUX_FACET_TOTAL_DIGITS && count >= 0 && count <= MOST_DIGITS)
        allowed = digits_of(pool, facet.kind, (uint32_t)count);
    else if (facet.kind < MUX_FACET_TOTAL_DIGITS && count >= 0 && count <= MOST_LENGTH)
        allowed = length_of(pool, of, facet.kind, (uint32_t)count);
    *exact &= allowed != MUX_NO_LANGUAGE;
    return or_all(allowed);
}

/* A value needs only one of the patterns of a restriction, and one of its enumerations. */
static mux_regular facets_of_kind(mux_regulars *pool, const mux_simple_type *type,
                                  mux_facet_kind kind, bool *exact) {
    mux_numbers any = {0};
    for (size_t i = 0; i < type->facet_count; i++)
        if (type->facets[i].kind == kind)
            mux_regular_push(pool, &any, facet_language(pool, type, type->facets[i], exact));
    return any.count ? mux_regular_any_of(pool, &any) : MUX_ANY_STRING;
}

static mux_regular builtin_language(mux_regulars *pool, const mux_builtin *builtin) {
    mux_regular all = pattern(pool, builtin->pattern);
    if (builtin->least)
        all = mux_regular_and(
            pool, all, decimal_bound(pool, MUX_FACET_MIN_INCLUSIVE, mux_str_of(builtin->least)));
    if (builtin->most)
        all = mux_regular_and(
            pool, all, decimal_bound(pool, MUX_FACET_MAX_INCLUSIVE, mux_str_of(builtin->most)));
    return all;
}

static mux_regular spelt(mux_regulars *pool, mux_white_space rule, mux_regular normalised) {
    return rule == MUX_COLLAPSE ? mux_regular_collapsed(pool, normalised)
           : rule == MUX_REPLACE
               ? mux_regular_translated(pool, normalised, mux_str_of("\t\n\r"), mux_str_of("   "))
               : normalised;
}

static mux_regular normalised_language(mux_regulars *pool, const mux_simple_type *type);

static mux_regular spellings(mux_regulars *pool, const mux_simple_type *type) {
    return spelt(pool, mux_white_space_of(type), normalised_language(pool, type));
}

static mux_regular build(mux_regulars *pool, const mux_simple_type *type) {
    if (type->variety == MUX_BUILT_IN)
        return builtin_language(pool, builtin_of(type));
    if (type->variety == MUX_LIST)
        return list_of(pool, normalised_language(pool, type->parts[0]), 0, MUX_ANY_TIMES);
    mux_numbers parts = {0};
    for (size_t i = 0; type->variety == MUX_UNION && i < type->part_count; i++)
        mux_regular_push(pool, &parts, spellings(pool, type->parts[i]));
    if (type->variety == MUX_UNION)
        return mux_regular_any_of(pool, &parts);
    mux_regular_push(pool, &parts, normalised_language(pool, type->parts[0]));
    for (mux_facet_kind kind = 0; kind < MUX_FACET_COUNT; kind++)
        mux_regular_push(pool, &parts, facets_of_kind(pool, type, kind, &(bool){true}));
    return mux_regular_all_of(pool, &parts);
}

/* The values as they are once their white space has been dealt with. */
static mux_regular normalised_language(mux_regulars *pool, const mux_simple_type *type) {
    uintptr_t key = (uintptr_t)type;
    mux_regular values = type ? mux_map_find(&pool->datatypes, &key, sizeof key) : MUX_ANY_STRING;
    if (values == MUX_NONE) {
        values = build(pool, type);
        pool->failed |= !mux_map_set(&pool->datatypes, &key, sizeof key, values);
    }
    return values;
}

mux_regular mux_datatype_language(mux_regulars *pool, const mux_datatype *type) {
    mux_regular valid = spellings(pool, type->simple);
    if (!type->simple && type->kind == MUX_VALUE_LISTED) {
        mux_numbers values = {0};
        for (size_t i = 0; i < type->value_count; i++)
            mux_regular_push(pool, &values, mux_regular_text(pool, type->values[i]));
        valid = spelt(pool, type->collapsed ? MUX_COLLAPSE : MUX_PRESERVE,
                      mux_regular_any_of(pool, &values));
    }
    return type->may_be_empty ? mux_regular_or(pool, valid, MUX_EMPTY_STRING) : valid;
}

mux_regular mux_datatype_equals(mux_regulars *pool, const mux_datatype *type, mux_str text) {
    bool exact = true;
    mux_regular equal = equal_to(pool, family_of(type->simple), text, &exact);
    return spelt(pool, mux_white_space_of(type->simple),
                 exact ? equal : mux_regular_text(pool, text));
}

bool mux_is_same_type(const mux_simple_type *a, const mux_simple_type *b) {
    if (!a || !b)
        return a == b;
    bool same = a->variety == b->variety && a->white_space == b->white_space &&
                a->part_count == b->part_count && a->facet_count == b->facet_count &&
                (a->variety != MUX_BUILT_IN || strcmp(a->name, b->name) == 0);
    for (size_t i = 0; same && i < a->facet_count; i++)
        same = a->facets[i].kind == b->facets[i].kind &&
               mux_str_equal(a->facets[i].value, b->facets[i].value);
    for (size_t i = 0; same && i < a->part_count; i++)
        same = mux_is_same_type(a->parts[i], b->parts[i]);
    return same;
}

bool mux_types_equate_alike(const mux_simple_type *a, const mux_simple_type *b) {
    const mux_builtin *x = builtin_of(a), *y = builtin_of(b);
    bool one_primitive = x->family == y->family && !x->is_loose && !y->is_loose &&
                         (x->family == MUX_SIMPLE_TEXT || x->family == MUX_SIMPLE_DECIMAL);
    return mux_white_space_of(a) == mux_white_space_of(b) &&
           (one_primitive || mux_is_same_type(mux_unrestricted(a), mux_unrestricted(b)));
}

/* Whether a value within the first facet is within the second, which is of the same kind. Dates of
 * one form and one zone are in the order of their texts. */
static bool is_tighter(mux_simple_family of, mux_facet own, mux_facet other) {
    if (mux_str_equal(own.value, other.value))
        return true;
    double gap = NAN;
    if (of == MUX_SIMPLE_FLOAT || of == MUX_SIMPLE_DOUBLE)
        gap = mux_numeral_value(own.value) - mux_numeral_value(other.value);
    else if (of == MUX_SIMPLE_TIME && own.value.size == 10 && other.value.size == 10 &&
             own.value.data[7] == '-' && other.value.data[7] == '-' && own.value.data[4] == '-' &&
             other.value.data[4] == '-')
        gap = strcmp(own.value.data, other.value.data) > 0 ? 1 : -1;
    return own.kind >= MUX_FACET_MIN_INCLUSIVE && (is_lower(own.kind) ? gap > 0 : gap < 0);
}

/* Whether one restriction of `narrow` has facets of this kind, each within one of `wide`'s. */
static bool repeats_facets(const mux_simple_type *narrow, const mux_simple_type *wide,
                           mux_facet_kind kind) {
    for (; narrow && narrow->variety == MUX_RESTRICTION; narrow = narrow->parts[0]) {
        size_t count = 0, within = 0;
        for (const mux_facet *own = narrow->facets; own < narrow->facets + narrow->facet_count;
             own++) {
            bool found = false;
            for (size_t i = 0; own->kind == kind && i < wide->facet_count; i++)
                found |= wide->facets[i].kind == kind &&
                         is_tighter(family_of(wide), *own, wide->facets[i]);
            count += own->kind == kind;
            within += found;
        }
        if (count && within == count)
            return true;
    }
    return false;
}

/* For built-in types: the same one, with no unparsed entity dropped. */
static bool keeps_entities(const mux_simple_type *narrow, const mux_simple_type *wide) {
    bool keeps = builtin_of(narrow) == builtin_of(wide);
    for (size_t i = 0; keeps && narrow && i < narrow->facet_count; i++) {
        keeps = false;
        for (size_t k = 0; k < wide->facet_count; k++)
            keeps |= mux_str_equal(narrow->facets[i].value, wide->facets[k].value);
    }
    return keeps;
}

/* With NULL for `narrow`, it says whether the language of `wide` is exact. */
static bool obeys_rest(mux_regulars *pool, const mux_simple_type *narrow,
                       const mux_simple_type *wide) {
    const mux_simple_type *first = mux_unrestricted(narrow);
    if (!wide || mux_is_same_type(first, wide))
        return true;
    if (wide->variety == MUX_BUILT_IN)
        return !builtin_of(wide)->is_loose || keeps_entities(first, wide);
    bool obeys = true, restricts = wide->variety == MUX_RESTRICTION;
    for (size_t i = 0; obeys && i < wide->part_count; i++)
        obeys = obeys_rest(pool, restricts ? narrow : NULL, wide->parts[i]);
    for (mux_facet_kind kind = 0; obeys && kind < MUX_FACET_COUNT; kind++) {
        facets_of_kind(pool, wide, kind, &obeys);
        obeys = obeys || (mux_is_same_type(first, mux_unrestricted(wide)) &&
                          mux_white_space_of(narrow) == wide->white_space &&
                          repeats_facets(narrow, wide, kind));
    }
    return obeys;
}

bool mux_datatype_obeys_rest(mux_regulars *pool, const mux_datatype *narrow,
                             const mux_datatype *wide) {
    bool empty_is_new = narrow->may_be_empty && !wide->may_be_empty;
    return obeys_rest(pool, empty_is_new ? NULL : narrow->simple, wide->simple);
}

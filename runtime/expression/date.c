#include "runtime/expression/date.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    /* The calendar repeats after 400 years. Counting from a multiple far back avoids negatives. */
    YEARS_BACK = 100000,
    DAYS_IN_400_YEARS = 146097,
    MOST_ZONE = 14 * 60
};

static bool is_leap(int64_t year) {
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

static int64_t days_in_month(int64_t year, int64_t month) {
    static const uint8_t days[] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    return days[month - 1] + (month == 2 && is_leap(year));
}

static int64_t days_before(int64_t year) {
    year += YEARS_BACK;
    return year * 365 + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
}

static int64_t day_number(const ex_date_parts *date) {
    int64_t days = days_before(date->year) - days_before(1970) + date->day - 1;
    for (int64_t month = 1; month < date->month; month++)
        days += days_in_month(date->year, month);
    return days;
}

ex_date_parts mux_ex_date_parts(ex_moment moment) {
    int64_t time = ex_time_of_day(moment), minutes = time / (60 * EX_SECOND);
    int64_t days = (moment.microseconds - time) / EX_DAY + days_before(1970);
    int64_t year = days * 400 / DAYS_IN_400_YEARS - YEARS_BACK + 1, month = 1;
    while (days_before(year) > days)
        year--;
    for (days -= days_before(year); days >= days_in_month(year, month); month++)
        days -= days_in_month(year, month);
    return (ex_date_parts){year,         month,        days + 1,
                           minutes / 60, minutes % 60, time % (60 * EX_SECOND)};
}

static bool take(mux_str *text, char byte) {
    if (!text->size || *text->data != byte)
        return false;
    *text = (mux_str){text->data + 1, text->size - 1};
    return true;
}

static size_t count_digits(mux_str text) {
    size_t count = 0;
    while (count < text.size && text.data[count] >= '0' && text.data[count] <= '9')
        count++;
    return count;
}

static bool take_number(mux_str *text, size_t digits, int64_t least, int64_t most,
                        int64_t *number) {
    if (count_digits(*text) != digits)
        return false;
    for (*number = 0; digits--; take(text, *text->data))
        *number = *number * 10 + (*text->data - '0');
    return *number >= least && *number <= most;
}

/* date = [ "-" ] YYYY[Y] "-" MM "-" DD */
static bool take_date(mux_str *text, ex_date_parts *date) {
    bool is_negative = take(text, '-'), is_long = count_digits(*text) == 5;
    if (!take_number(text, 4U + is_long, is_long ? 10000 : 0, YEARS_BACK - 2, &date->year))
        return false;
    date->year = is_negative ? -date->year : date->year;
    return take(text, '-') && take_number(text, 2, 1, 12, &date->month) && take(text, '-') &&
           take_number(text, 2, 1, days_in_month(date->year, date->month), &date->day);
}

/* time = "T" hh ":" mm ":" ss [ "." DIGITS ] */
static bool take_time(mux_str *text, int64_t *time) {
    int64_t hours, minutes, seconds;
    if (!take(text, 'T') || !take_number(text, 2, 0, 24, &hours) || !take(text, ':') ||
        !take_number(text, 2, 0, 59, &minutes) || !take(text, ':') ||
        !take_number(text, 2, 0, 59, &seconds))
        return false;
    *time = ((hours * 60 + minutes) * 60 + seconds) * EX_SECOND;
    if (take(text, '.')) {
        size_t digits = count_digits(*text);
        if (!digits)
            return false;
        for (int64_t unit = EX_SECOND / 10; digits--; unit /= 10, take(text, *text->data))
            *time += unit * (*text->data - '0');
    }
    return *time <= EX_DAY;
}

/* zone = [ "Z" | ( "+" | "-" ) hh ":" mm ] */
static bool take_zone(mux_str *text, int16_t *zone) {
    *zone = take(text, 'Z') ? 0 : EX_NO_ZONE;
    if (!*zone || !text->size)
        return true;
    bool is_behind = take(text, '-');
    int64_t hours, minutes;
    if (!(is_behind || take(text, '+')) || !take_number(text, 2, 0, 14, &hours) ||
        !take(text, ':') || !take_number(text, 2, 0, 59, &minutes))
        return false;
    *zone = (int16_t)((hours * 60 + minutes) * (is_behind ? -1 : 1));
    return abs(*zone) <= MOST_ZONE;
}

bool mux_ex_read_moment(mux_str text, mux_item_type type, ex_item *out) {
    ex_date_parts date;
    int64_t time = 0;
    int16_t zone;
    if (!take_date(&text, &date) || (type == MUX_ITEM_DATE_TIME && !take_time(&text, &time)) ||
        !take_zone(&text, &zone) || text.size)
        return false;
    *out = (ex_item){.moment = {day_number(&date) * EX_DAY + time, zone},
                     .type = (uint8_t)type,
                     .is_typed = true};
    return true;
}

static void write_time(const ex_date_parts *parts, mux_buffer *out) {
    mux_buffer_printf(out, "T%02" PRId64 ":%02" PRId64 ":%02" PRId64, parts->hours, parts->minutes,
                      parts->microseconds / EX_SECOND);
    int64_t fraction = parts->microseconds % EX_SECOND;
    if (fraction)
        mux_buffer_put(out, '.');
    for (int64_t unit = EX_SECOND / 10; fraction; fraction %= unit, unit /= 10)
        mux_buffer_put(out, (char)('0' + fraction / unit));
}

void mux_ex_write_moment(const ex_item *moment, mux_buffer *out) {
    ex_date_parts parts = mux_ex_date_parts(moment->moment);
    mux_buffer_printf(out, "%s%04lld-%02" PRId64 "-%02" PRId64, parts.year < 0 ? "-" : "",
                      llabs(parts.year), parts.month, parts.day);
    if (moment->type == MUX_ITEM_DATE_TIME)
        write_time(&parts, out);
    int zone = moment->moment.zone;
    if (!zone)
        mux_buffer_put(out, 'Z');
    else if (zone != EX_NO_ZONE)
        mux_buffer_printf(out, "%c%02d:%02d", zone < 0 ? '-' : '+', abs(zone) / 60, abs(zone) % 60);
}

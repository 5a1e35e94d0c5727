#include "ir/schema/builtins.h"

#define NC_NAME "[\\i-[:]][\\c-[:]]*"
#define LIST_OF(item) item "( " item ")*"
#define INTEGER "[+-]?[0-9]+"
#define NUMBER "[+-]?([0-9]+(\\.[0-9]*)?|\\.[0-9]+)"
#define REAL NUMBER "([Ee]" INTEGER ")?|-?INF|NaN"
#define YEAR "-?([1-9][0-9]{3,}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])"
#define FOURS "(0[48]|[2468][048]|[13579][26])"
#define LEAP_YEAR "-?(([1-9][0-9]*)?([0-9]{2}" FOURS "|" FOURS "00)|[1-9][0-9]*0000)"
#define MONTH "(0[1-9]|1[0-2])"
#define MONTH_DAY "(" MONTH "-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)"
#define DATE "(" YEAR "-" MONTH_DAY "|" LEAP_YEAR "-02-29)"
#define CLOCK "(([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\\.[0-9]+)?|24:00:00(\\.0+)?)"
#define ZONE "(Z|[+-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
#define SECONDS "([0-9]+(\\.[0-9]*)?|\\.[0-9]+)S"
#define SPAN "T([0-9]+H([0-9]+M)?(" SECONDS ")?|[0-9]+M(" SECONDS ")?|" SECONDS ")"
#define DAYS "([0-9]+Y([0-9]+M)?([0-9]+D)?|[0-9]+M([0-9]+D)?|[0-9]+D)"
#define B64 "([A-Za-z0-9+/] ?)"

const mux_builtin mux_builtins[] = {
    {"anySimpleType", MUX_SIMPLE_TEXT, NULL, .sample = ""},
    {"string", MUX_SIMPLE_TEXT, .pattern = NULL},
    {"normalizedString", MUX_SIMPLE_TEXT, NULL, .base = "string"},
    {"token", MUX_SIMPLE_TEXT, NULL, .base = "normalizedString"},
    {"language", MUX_SIMPLE_TEXT, "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", .base = "token",
     .sample = "en"},
    {"NMTOKEN", MUX_SIMPLE_TEXT, "\\c+", .base = "token", .sample = "a"},
    {"Name", MUX_SIMPLE_TEXT, "\\i\\c*", .base = "token", .sample = "a"},
    {"NCName", MUX_SIMPLE_TEXT, NC_NAME, .base = "Name"},
    {"ID", MUX_SIMPLE_TEXT, NC_NAME, .base = "NCName"},
    {"IDREF", MUX_SIMPLE_TEXT, NC_NAME, .base = "NCName"},
    {"ENTITY", MUX_SIMPLE_TEXT, NC_NAME, .base = "NCName", .sample = "", .is_loose = true},
    {"NMTOKENS", MUX_SIMPLE_LIST, LIST_OF("\\c+"), .sample = "a"},
    {"IDREFS", MUX_SIMPLE_LIST, LIST_OF(NC_NAME), .sample = "a"},
    {"ENTITIES", MUX_SIMPLE_LIST, LIST_OF(NC_NAME), .is_loose = true},
    {"anyURI", MUX_SIMPLE_TEXT, NULL, .sample = "a", .is_loose = true},
    {"QName", MUX_SIMPLE_OTHER, NC_NAME "(:" NC_NAME ")?", .sample = "a", .is_loose = true},
    {"NOTATION", MUX_SIMPLE_OTHER, NULL, .is_loose = true},
    {"boolean", MUX_SIMPLE_BOOLEAN, "true|false|1|0", .sample = "true"},
    {"hexBinary", MUX_SIMPLE_HEX, .pattern = "([0-9a-fA-F]{2})*"},
    {"base64Binary", MUX_SIMPLE_OTHER,
     .pattern = "(" B64 "{4})*(" B64 "{2}[AEIMQUYcgkosw048] ?=|" B64 "[AQgw] ?= ?=)?"},
    {"float", MUX_SIMPLE_FLOAT, REAL, .sample = "0"},
    {"double", MUX_SIMPLE_DOUBLE, REAL, .sample = "0"},
    {"decimal", MUX_SIMPLE_DECIMAL, NUMBER, .sample = "0"},
    {"integer", MUX_SIMPLE_DECIMAL, INTEGER, .base = "decimal"},
    {"nonPositiveInteger", MUX_SIMPLE_DECIMAL, INTEGER, .base = "integer", NULL, "0"},
    {"negativeInteger", MUX_SIMPLE_DECIMAL, INTEGER, .base = "nonPositiveInteger", NULL, "-1",
     .sample = "-1"},
    {"long", MUX_SIMPLE_DECIMAL, INTEGER, .base = "integer", "-9223372036854775808",
     "9223372036854775807"},
    {"int", MUX_SIMPLE_DECIMAL, INTEGER, .base = "long", "-2147483648", "2147483647"},
    {"short", MUX_SIMPLE_DECIMAL, INTEGER, .base = "int", "-32768", "32767"},
    {"byte", MUX_SIMPLE_DECIMAL, INTEGER, .base = "short", "-128", "127"},
    {"nonNegativeInteger", MUX_SIMPLE_DECIMAL, INTEGER, .base = "integer", "0"},
    {"positiveInteger", MUX_SIMPLE_DECIMAL, INTEGER, .base = "nonNegativeInteger", "1",
     .sample = "1"},
    {"unsignedLong", MUX_SIMPLE_DECIMAL, INTEGER, .base = "nonNegativeInteger", "0",
     "18446744073709551615"},
    {"unsignedInt", MUX_SIMPLE_DECIMAL, INTEGER, .base = "unsignedLong", "0", "4294967295"},
    {"unsignedShort", MUX_SIMPLE_DECIMAL, INTEGER, .base = "unsignedInt", "0", "65535"},
    {"unsignedByte", MUX_SIMPLE_DECIMAL, INTEGER, .base = "unsignedShort", "0", "255"},
    {"duration", MUX_SIMPLE_OTHER, "-?P(" DAYS "(" SPAN ")?|" SPAN ")", .sample = "P1D"},
    {"dateTime", MUX_SIMPLE_TIME, DATE "T" CLOCK ZONE, .sample = "2000-01-01T00:00:00"},
    {"date", MUX_SIMPLE_TIME, DATE ZONE, .sample = "2000-01-01"},
    {"time", MUX_SIMPLE_TIME, CLOCK ZONE, .sample = "00:00:00"},
    {"gYearMonth", MUX_SIMPLE_TIME, YEAR "-" MONTH ZONE, .sample = "2000-01"},
    {"gYear", MUX_SIMPLE_TIME, YEAR ZONE, .sample = "2000"},
    {"gMonthDay", MUX_SIMPLE_OTHER, "--(" MONTH_DAY "|02-29)" ZONE, .sample = "--01-01"},
    {"gDay", MUX_SIMPLE_OTHER, "---(0[1-9]|[12][0-9]|3[01])" ZONE, .sample = "---01"},
    {"gMonth", MUX_SIMPLE_OTHER, "--" MONTH "(--)?" ZONE, .sample = "--01"},
    /* A DTD's names may have colons. */
    {"DTD ID", MUX_SIMPLE_TEXT, .pattern = "\\i\\c*"},
    {"DTD IDREF", MUX_SIMPLE_TEXT, .pattern = "\\i\\c*"},
    {"DTD IDREFS", MUX_SIMPLE_LIST, .pattern = LIST_OF("\\i\\c*")},
};

_Static_assert(MUX_COUNT_OF(mux_builtins) == MUX_BUILTIN_COUNT, "the header counts the table");

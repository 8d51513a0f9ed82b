// Reads dates.
#include "discover/text/dates.h"

#include "common/memory.h"

#include <ctype.h>
#include <strings.h>

// A capital stands for exactly its digits (Y four, others two), a small letter for one or two, and "b" for
// the English name of a month. "*" takes the rest: a fraction of a second, or a zone.
static const char *const forms[] = {"Y",     "Y-m",        "Y-m-d",      "Y-m-dTh:n*", "Y-m-d h:n*", "YM",
                                    "YMD",   "Y/m/d",      "Y/m/d h:n*", "d-m-Y",      "d-m-Y h:n*", "m/d/Y",
                                    "d.m.Y", "m/d/Y h:n*", "d b Y",      "d b Y h:n*"};

typedef struct {
    int year, month, day, hour, minute, second;
} date_t;

static bool read_digits(const char **text, size_t least, size_t most, int *number) {
    size_t count = 0;
    for (*number = 0; count < most && isdigit((unsigned char)**text); count++)
        *number = *number * 10 + *(*text)++ - '0';
    return count >= least;
}

static bool read_month(const char **text, int *month) {
    static const char names[] = "janfebmaraprmayjunjulaugsepoctnovdec";
    for (size_t i = 0; i < 12; i++)
        if (strncasecmp(*text, names + 3 * i, 3) == 0) {
            while (isalpha((unsigned char)**text))
                ++*text;
            *month = (int)i + 1;
            return true;
        }
    return false;
}

static bool read_part(const char **text, char part, date_t *date) {
    switch (part) {
    case 'Y':
        return read_digits(text, 4, 4, &date->year);
    case 'M':
    case 'm':
        return read_digits(text, part == 'M' ? 2 : 1, 2, &date->month);
    case 'D':
    case 'd':
        return read_digits(text, part == 'D' ? 2 : 1, 2, &date->day);
    case 'h':
        return read_digits(text, 1, 2, &date->hour);
    case 'n':
        return read_digits(text, 2, 2, &date->minute);
    case 'b':
        return read_month(text, &date->month);
    case '*':
        if (**text == ':' && (++*text, !read_digits(text, 2, 2, &date->second)))
            return false;
        *text += strspn(*text, ".0123456789Z+-:");
        return true;
    default:
        return **text == part && ++*text;
    }
}

static bool read_form(const char *text, const char *form, date_t *date) {
    *date = (date_t){.month = 1, .day = 1};
    for (; *form; form++)
        if (!read_part(&text, *form, date))
            return false;
    return !text[strspn(text, " \t\r\n")] && date->month >= 1 && date->month <= 12 && date->day >= 1 &&
           date->day <= 31 && date->hour < 24 && date->minute < 60 && date->second <= 60;
}

bool date_instant(buffer_t *out, const char *text) {
    text += strspn(text, " \t\r\n");
    date_t date;
    for (size_t i = 0; i < COUNT_OF(forms); i++)
        if (read_form(text, forms[i], &date)) {
            buffer_format(out, "%04d-%02d-%02dT%02d:%02d:%02dZ", date.year, date.month, date.day, date.hour,
                          date.minute, date.second);
            return true;
        }
    return false;
}

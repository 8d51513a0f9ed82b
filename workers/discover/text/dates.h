// Reads the dates that people put into metadata.
#ifndef DISCOVER_TEXT_DATES_H
#define DISCOVER_TEXT_DATES_H

#include "common/buffer.h"

// The sizes of the leading parts of an instant such as "2020-03-01T00:00:00Z".
enum { DATE_YEAR_SIZE = 4, DATE_DAY_SIZE = 10 };

// Appends the instant at which a year, a month, a day or a time begins, in a form that sorts as text.
// False, with nothing appended, for text that is not a date.
bool date_instant(buffer_t *out, const char *text);

#endif

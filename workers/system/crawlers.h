// Tells crawlers from people, so that statistics count the latter.
#ifndef SYSTEM_CRAWLERS_H
#define SYSTEM_CRAWLERS_H

#include <stdbool.h>

// Whether a User-Agent, which may be NULL, says that it is a crawler.
bool crawlers_include(const char *agent);

#endif

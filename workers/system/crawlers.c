// Tells crawlers from people by what they call themselves.
#include "system/crawlers.h"

#include "common/memory.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

// No browser names a web address; a polite crawler gives its owner's.
static const char *const marks[] = {"crawl",    "spider",        "slurp",      "scrapy",
                                    "archiver", "harvest",       "http://",    "https://",
                                    "heritrix", "externalagent", "externalhit"};

// A name that ends in "bot", but for the phones of that make.
static bool names_bot(const char *agent) {
    for (const char *at = agent; (at = strcasestr(at, "bot")); at++)
        if (!isalpha((unsigned char)at[3]) && !(at - agent >= 2 && strncasecmp(at - 2, "cubot", 5) == 0))
            return true;
    return false;
}

bool crawlers_include(const char *agent) {
    if (!agent)
        return false;
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (strcasestr(agent, marks[i]))
            return true;
    return names_bot(agent);
}

// Signals as a descriptor, so that an event loop sees them between two pieces of work.
#ifndef COMMON_SIGNALS_H
#define COMMON_SIGNALS_H

// Blocks SIGINT, SIGTERM, SIGHUP and SIGCHLD, and ignores SIGPIPE. Call it before any thread starts.
int signals_open(void);
// The next signal that has arrived, or 0.
int signals_next(int descriptor);

#endif

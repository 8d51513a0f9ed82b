// Starts another process of this same program.
#ifndef CLI_SUPERVISOR_PROCESS_H
#define CLI_SUPERVISOR_PROCESS_H

#include <sys/types.h>

// Runs `carrel` with the arguments (ended by NULL), in a process group of its own so that a terminal's Ctrl-C
// reaches only the parent. It gets SIGTERM if the parent dies. `snapshot` holds its settings, where other
// users cannot read them. `inherited` is another descriptor to leave open, or -1. Returns -1 after a logged
// error.
pid_t process_start(const char *const *arguments, int snapshot, int inherited);

// The descriptor that process_start() left open for this process, or -1.
int process_inherited(void);

#endif

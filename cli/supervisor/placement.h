// Holds busy processes to one core each, on a host with few cores.
#ifndef CLI_SUPERVISOR_PLACEMENT_H
#define CLI_SUPERVISOR_PLACEMENT_H

#include "cli/supervisor/group.h"

// Moves those children of the groups from `first` up to `end` that are not where they should be.
void placement_update(group_t *first, const group_t *end, const supervisor_plan_t *plan);

#endif

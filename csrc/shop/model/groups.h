/* A group is the machines that steps' alternatives join, such as the presses of a work centre. */
#ifndef PA_GROUPS_H
#define PA_GROUPS_H

#include "shop.h"

/* Writes each machine's group, which goes by the number of one of its machines. */
void pa_find_groups(const pyaco_shop *shop, int *leaders);

#endif

/* Jobs without constraints, whose least Lmax is no greater than a problem's.
 *
 * A changeover can always be put off until just before its job, so each job takes on the least
 * changeover that can lead to it. The first job of a family needs at least the least one from
 * another family: what that adds is a job of its own, after the problem's. If the machine starts
 * without a changeover, these may lie before time 0. No triangle inequality is assumed. */
#ifndef PA_RELAXATION_H
#define PA_RELAXATION_H

#include "problem.h"

/* The problem's own jobs, if it has no constraints. May leave the pool failed. */
pyaco_jobs pa_relax(const pyaco_problem *problem, pa_pool *pool);

#endif

/* Precedences between jobs, and the release and due times that they imply. */
#ifndef PA_ARCS_H
#define PA_ARCS_H

#include "problem.h"

/* PYACO_INVALID for a job that does not exist, or a cycle. */
pyaco_error pa_add_arcs(pyaco_problem *problem, const pyaco_arcs *arcs);

/* No job is then released before a predecessor can end, nor due after a successor must start.
 * This changes the Lmax of no sequence that keeps the precedences. `release` may be NULL. */
void pa_tighten(const pyaco_problem *problem, const double *processing, double *release,
                double *due);

#endif

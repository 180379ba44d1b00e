#include <stdio.h>

#include "pyaco.h"

int main(void)
{
    static const double processing[] = {4, 2}, release[] = {0, 1}, due[] = {8, 3};
    static const pyaco_jobs jobs = {2, processing, release, due};
    pyaco_search *search;
    pyaco_error error = pyaco_exact_create(&jobs, NULL, &search);

    while (!error && pyaco_progress_of(search)->state == PYACO_RUNNING)
        error = pyaco_advance(search, 100000);
    if (!error)
        printf("Lmax %g, with job %d first\n", pyaco_progress_of(search)->best,
               pyaco_best_sequence(search)[0]);
    pyaco_free(search);
    return error != PYACO_OK;
}

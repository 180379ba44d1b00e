/* A dispatch rule, as a search that is over as soon as it is made. */
#include "search.h"

#include <math.h>

static int rule_valid(const pyaco_jobs *jobs, const void *given)
{
    const pyaco_rule_options *options = given;
    int job;
    if (!options->priority)
        return 0;
    for (job = 0; job < jobs->count; job++)
        if (!PA_WITHIN(options->priority[job], -HUGE_VAL, HUGE_VAL))
            return 0;
    return 1;
}

static void rule_set_up(pyaco_search *search, const void *given)
{
    const pyaco_rule_options *options = given;
    if (options->released_only)
        pa_dispatch(&search->dispatcher, &search->jobs, options->priority, search->scratch);
    else
        pa_sort(options->priority, search->jobs.count, search->dispatcher.scratch, search->scratch);
    pa_offer(search, search->scratch);
    search->progress.state = PYACO_COMPLETED;
}

pyaco_error pyaco_rule_create(const pyaco_jobs *jobs, const pyaco_rule_options *options,
                              const int *initial, pyaco_search **search)
{
    static const pa_method method = {sizeof(pyaco_search), rule_valid, rule_set_up, NULL};
    return pa_search_create(&method, jobs, options, initial, NULL, search);
}

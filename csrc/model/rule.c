/* A dispatch rule, as a search that is over as soon as it is made. */
#include <math.h>

#include "arcs.h"
#include "sequencer.h"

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

static void rule_set_up(pa_sequencer *search, const void *given)
{
    const pyaco_rule_options *options = given;
    pa_dispatcher *dispatcher = &search->dispatcher;
    int count = search->jobs.count;
    double *priority = pa_copy_times(&search->shape.pool, options->priority, count, count);
    if (!priority)
        return;
    pa_tighten(&search->problem, search->jobs.processing, NULL, priority);
    pa_dispatcher_rank(dispatcher, count, priority,
                       options->released_only ? dispatcher->by_release : NULL);
    pa_dispatch(dispatcher, &search->problem, options->released_only, search->scratch);
    pa_offer(search, search->scratch);
    search->shape.progress.state = PYACO_COMPLETED;
}

static const pa_method rule_method = {sizeof(pa_sequencer), rule_valid, rule_set_up, NULL};

pyaco_error pyaco_rule_create(const pyaco_jobs *jobs, const pyaco_rule_options *options,
                              const int *initial, pyaco_search **search)
{
    return pa_search_create(&rule_method, jobs, options, initial, NULL, search);
}

pyaco_error pyaco_problem_rule_create(const pyaco_problem *problem,
                                      const pyaco_rule_options *options, const int *initial,
                                      pyaco_search **search)
{
    return pa_search_on(&rule_method, problem, options, initial, NULL, search);
}

/* Edge finding, on a Theta-Lambda tree. */
#include "edges.h"

#include <assert.h>
#include <float.h>

#include "../model/problem.h"

#define MOST_LEAPS 64 /* of one job in a round, so that a round is never quadratic */

/* The leaves are the jobs in release order. Each is in the set, or is an extra
 * that might have to follow it, or is gone. */
typedef struct pa_edge_node {
    double work, end;           /* of the set's jobs below this node; end is the earliest */
    double most_work, most_end; /* the same, with the worst single extra */
    int work_extra, end_extra;  /* those extras */
} edge_node;

static const edge_node empty_node = {0, -DBL_MAX, 0, -DBL_MAX, -1, -1};

/* Of the jobs with the earliest last starts, up to some number of them. */
typedef struct pa_forerunners {
    double last_start;    /* the latest of those */
    double end;           /* the earliest, of them all */
    double first, second; /* the two latest ends that they have by themselves */
    int first_job;
} forerunners;

void pa_edge_finder_init(pa_edge_finder *finder, pa_pool *pool, int count)
{
    finder->count = count;
    for (finder->first_leaf = 1; finder->first_leaf < count;)
        finder->first_leaf *= 2;
    finder->tree = PA_TAKE(pool, 2 * finder->first_leaf, edge_node);
    finder->leaf_of = PA_TAKE(pool, count, int);
    finder->order = PA_TAKE(pool, count, int);
    finder->room = pa_sort_room(pool, count);
    finder->deadline = PA_TAKE(pool, count, double);
    finder->last_start = PA_TAKE(pool, count, double);
    finder->forerunners = PA_TAKE(pool, count + 1, forerunners);
}

static void keep_greater(double *most, int *extra, double value, int its_extra)
{
    if (value > *most) {
        *most = value;
        *extra = its_extra;
    }
}

static void join_children(edge_node *tree, int parent)
{
    const edge_node *left = &tree[2 * parent], *right = left + 1;
    edge_node both;
    both.work = left->work + right->work;
    both.end = PA_MAX(left->end + right->work, right->end);
    both.most_work = left->most_work + right->work;
    both.work_extra = left->work_extra;
    keep_greater(&both.most_work, &both.work_extra, left->work + right->most_work,
                 right->work_extra);
    both.most_end = right->most_end;
    both.end_extra = right->end_extra;
    keep_greater(&both.most_end, &both.end_extra, left->end + right->most_work, right->work_extra);
    keep_greater(&both.most_end, &both.end_extra, left->most_end + right->work, left->end_extra);
    tree[parent] = both;
}

static void put_leaf(pa_edge_finder *finder, int job, edge_node leaf)
{
    int at = finder->leaf_of[job];
    finder->tree[at] = leaf;
    while (at /= 2)
        join_children(finder->tree, at);
}

static void make_extra(pa_edge_finder *finder, int job)
{
    edge_node leaf = finder->tree[finder->leaf_of[job]];
    leaf.work = empty_node.work;
    leaf.end = empty_node.end;
    leaf.work_extra = leaf.end_extra = job;
    put_leaf(finder, job, leaf);
}

static void plant(pa_edge_finder *finder, const double *processing, const double *release)
{
    int k;
    pa_sort(release, finder->count, finder->room, finder->order);
    for (k = 0; k < finder->first_leaf; k++) {
        edge_node *leaf = &finder->tree[finder->first_leaf + k];
        *leaf = empty_node;
        if (k < finder->count) {
            int job = finder->order[k];
            finder->leaf_of[job] = finder->first_leaf + k;
            leaf->work = leaf->most_work = processing[job];
            leaf->end = leaf->most_end = release[job] + processing[job];
        }
    }
    for (k = finder->first_leaf - 1; k > 0; k--)
        join_children(finder->tree, k);
}

static void raise_release(pa_edge_finder *finder, double *release, double time)
{
    finder->has_raised |= time > *release;
    *release = PA_MAX(*release, time);
}

int pa_find_edges(pa_edge_finder *finder, const double *processing, double *release,
                  const double *deadline)
{
    const edge_node *root = &finder->tree[1];
    int k;
    plant(finder, processing, release);
    pa_sort(deadline, finder->count, finder->room, finder->order);
    for (k = finder->count - 1; k >= 0; k--) {
        int last = finder->order[k];
        if (root->end > deadline[last])
            return 0;
        while (root->most_end > deadline[last]) {
            int follower = root->end_extra;
            assert(follower >= 0);
            raise_release(finder, &release[follower], root->end);
            put_leaf(finder, follower, empty_node);
        }
        make_extra(finder, last);
    }
    return 1;
}

/* Adds a job to the set, in a tree without extras. */
static void add_leaf(pa_edge_finder *finder, int job, double release, double processing)
{
    edge_node *tree = finder->tree;
    int at = finder->leaf_of[job];
    tree[at].work = processing;
    tree[at].end = release + processing;
    while (at /= 2) {
        tree[at].work = tree[2 * at].work + tree[2 * at + 1].work;
        tree[at].end = PA_MAX(tree[2 * at].end + tree[2 * at + 1].work, tree[2 * at + 1].end);
    }
}

static void list_forerunners(pa_edge_finder *finder, const double *processing,
                             const double *release)
{
    static const forerunners none = {-DBL_MAX, -DBL_MAX, -DBL_MAX, -DBL_MAX, -1};
    int k;
    pa_sort(release, finder->count, finder->room, finder->order);
    for (k = 0; k < finder->count; k++)
        finder->leaf_of[finder->order[k]] = finder->first_leaf + k;
    for (k = 1; k < 2 * finder->first_leaf; k++)
        finder->tree[k] = empty_node;
    pa_sort(finder->last_start, finder->count, finder->room, finder->order);
    finder->forerunners[0] = none;
    for (k = 0; k < finder->count; k++) {
        forerunners *these = &finder->forerunners[k + 1];
        int job = finder->order[k];
        double end = release[job] + processing[job];
        add_leaf(finder, job, release[job], processing[job]);
        these->last_start = finder->last_start[job];
        these->end = finder->tree[1].end;
        these->first = PA_MAX(these[-1].first, end);
        these->second = PA_MAX(these[-1].second, PA_MIN(these[-1].first, end));
        these->first_job = end > these[-1].first ? job : these[-1].first_job;
    }
}

/* Those that must start before `time`. */
static const forerunners *forerunners_of(const pa_edge_finder *finder, double time)
{
    const forerunners *found = finder->forerunners;
    int size = finder->count + 1;
    while (size > 1) {
        int half = size / 2;
        found += found[half].last_start < time ? half : 0;
        size -= half;
    }
    return found;
}

int pa_detect_precedences(pa_edge_finder *finder, const double *processing, double *release,
                          const double *deadline)
{
    int job, leaps;
    for (job = 0; job < finder->count; job++)
        finder->last_start[job] = deadline[job] - processing[job];
    list_forerunners(finder, processing, release);
    for (job = 0; job < finder->count; job++)
        for (leaps = 0; leaps < MOST_LEAPS; leaps++) {
            double end = release[job] + processing[job], start;
            const forerunners *these = forerunners_of(finder, end);
            if (end > deadline[job])
                return 0;
            if (finder->last_start[job] >= end)
                start = these->end;
            else /* it is among them itself */
                start = these->first_job == job ? these->second : these->first;
            if (start <= release[job])
                break;
            raise_release(finder, &release[job], start);
        }
    return 1;
}

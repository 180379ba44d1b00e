/* Lots that move on in batches. The next run starts so late that it never waits for one. */
#include <math.h>

#include "attempt.h"

#define COUNT_ROUNDING 1e-9 /* so that a share of a third gives three batches */

/* The way from a step to the one that is being timed. Batches are numbered from 0. */
typedef struct {
    pa_joint_hours hours; /* of the sender's run */
    double share, batches, wait;
    double run_start, end, whole, done, idle; /* of that run */
    /* Of the run that takes the batches: */
    const pa_joint_hours *own_hours;
    double from, own_whole, own_done;
    double lag; /* the most working time by which it would be too early for a batch so far */
} transfer;

typedef struct {
    double batch, made, arrival;
    double worked; /* by the taker until that arrival, if it started at once */
} delivery;

/* A lot enters and leaves a machine with loads whole. */
static int comes_in_batches(const pa_attempt *self, const pa_neighbour *link)
{
    const pa_lots *lots = self->layout->shop->lots;
    return lots->links[link->link].send_ahead < 1 && self->lot->kind < 0 &&
           lots->modes[self->layout->nodes[link->step].mode_index].kind < 0;
}

static void open_transfer(transfer *way, const pa_layout *layout, const pa_neighbour *link)
{
    const pa_node *sender = layout->nodes + link->step;
    const pyaco_lot_mode *lot = layout->shop->lots->modes + sender->mode_index;
    const pyaco_phases *phases = &layout->crew->stints[link->step].phases;
    pa_run_hours(layout, link->step, &way->hours);
    way->share = layout->shop->lots->links[link->link].send_ahead;
    way->batches = ceil(1 / way->share - COUNT_ROUNDING);
    way->wait = link->wait;
    way->run_start = phases->run_start;
    way->end = sender->end;
    way->done = lot->done;
    way->idle = lot->idle;
    way->whole = lot->done + phases->work - layout->shop->needs->demands[sender->mode_index].setup;
}

/* The work of a run on the batches before one. */
static double work_before(const transfer *way, double whole, double batch)
{
    return floor(whole * way->share * batch + 0.5);
}

static delivery delivery_of(const transfer *way, double batch)
{
    delivery found = {0, 0, 0, 0};
    double start = way->run_start;
    found.batch = batch;
    found.made = work_before(way, way->whole, batch + 1) - way->done;
    if (batch >= way->batches - 1)
        found.arrival = way->end;
    else if (found.made > 0)
        found.arrival = pa_work_jointly(&way->hours, &start, found.made);
    else
        found.arrival = way->done > 0 ? found.made - way->idle : start;
    found.arrival += way->wait;
    return found;
}

void pa_await_lots(pa_attempt *self)
{
    const pa_layout *layout = self->layout;
    const pa_neighbour *link;
    self->ready = layout->nodes[self->mode->step].release;
    self->takes_batches = 0;
    PA_EACH (link, layout->shop->before, self->mode->step) {
        double arrival = layout->nodes[link->step].end + link->wait;
        if (comes_in_batches(self, link)) {
            transfer way;
            open_transfer(&way, layout, link);
            arrival = self->lot->done > 0 ? 0 : delivery_of(&way, 0).arrival;
            self->takes_batches = 1;
        }
        self->ready = PA_MAX(self->ready, arrival);
    }
}

/* What the taker has to do before it touches a batch. */
static double work_ahead_of(const transfer *way, double batch)
{
    double work = PA_MIN(work_before(way, way->own_whole, batch), way->own_whole - 1);
    return PA_MAX(work - way->own_done, 0);
}

static delivery check_batch(transfer *way, double batch)
{
    delivery found = delivery_of(way, batch);
    double lag;
    found.worked = pa_worked_jointly(way->own_hours, way->from, found.arrival);
    lag = found.worked - work_ahead_of(way, batch);
    way->lag = PA_MAX(way->lag, lag);
    return found;
}

/* Where neither run pauses, the lag is greatest at an end. Elsewhere the batches are halved. */
static void check_between(transfer *way, delivery first, delivery last)
{
    double span = last.arrival - first.arrival;
    delivery middle;
    if (last.batch - first.batch < 2 ||
        last.worked - work_ahead_of(way, first.batch + 1) <= way->lag ||
        (span == last.made - first.made && span == last.worked - first.worked))
        return;
    middle = check_batch(way, floor((first.batch + last.batch) / 2));
    check_between(way, middle, last);
    check_between(way, first, middle);
}

/* The last batch may be smaller, and so is checked by itself. */
static void check_batches(transfer *way)
{
    double first = 0;
    if (way->own_done > 0)
        first = ceil((way->own_done - 0.5) / (way->own_whole * way->share));
    if (first < way->batches)
        check_batch(way, way->batches - 1);
    if (first < way->batches - 1) {
        delivery last = check_batch(way, way->batches - 2);
        check_between(way, check_batch(way, first), last);
    }
}

double pa_start_for_batches(const pa_attempt *self, const pa_joint_hours *hours, double from)
{
    const pa_neighbour *link;
    transfer way;
    way.own_hours = hours;
    way.from = from;
    way.own_done = self->lot->done;
    way.own_whole = self->lot->done + self->run + self->extra;
    way.lag = 0;
    PA_EACH (link, self->layout->shop->before, self->mode->step)
        if (comes_in_batches(self, link)) {
            open_transfer(&way, self->layout, link);
            check_batches(&way);
        }
    return way.lag > 0 ? pa_work_jointly(hours, &from, way.lag) : from;
}

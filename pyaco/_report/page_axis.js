// The chart's axis of time, on which the time in which everything is closed may be folded away.

const [MINUTE, HOUR, DAY] = [60_000, 3_600_000, 86_400_000];
const FOLD_WIDTH = 10 * MINUTE; // what is left of a fold
const TICK_STEPS = [MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 2 * HOUR, 4 * HOUR, DAY, 7 * DAY, 28 * DAY, 364 * DAY];
const TICK_PIXELS = 90;
const A_MONDAY = 4 * DAY; // in 1970

// The first index of a rising list whose value is not below `value`.
function firstFrom(list, value) {
  let [low, high] = [0, list.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (list[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Follows the broken line through the points (xs, ys), and a slope of 1 beyond them.
function along(xs, ys, x) {
  const k = firstFrom(xs, x);
  if (k === 0 || k === xs.length) return x + (ys[Math.max(k - 1, 0)] - xs[Math.max(k - 1, 0)]);
  return ys[k - 1] + ((x - xs[k - 1]) * (ys[k] - ys[k - 1])) / (xs[k] - xs[k - 1]);
}

// A moment has a place on the axis, where the plan starts at 0.
class Axis {
  constructor(isFolded) {
    this.isFolded = isFolded;
    [this.moments, this.places] = [[plan.limits[0]], [0]];
    const [begins, ends] = isFolded ? plan.folds : [[], []];
    begins.forEach((begin, k) => {
      const place = this.placeOf(begin);
      this.moments.push(begin, ends[k]);
      this.places.push(place, place + Math.min(FOLD_WIDTH, ends[k] - begin));
    });
  }

  placeOf(moment) {
    return along(this.moments, this.places, moment);
  }

  momentAt(place) {
    return along(this.places, this.moments, place);
  }

  // A moment in a fold counts as the end of that fold.
  shownFrom(moment) {
    const [begins, ends] = plan.folds;
    const k = firstFrom(ends, moment);
    return this.isFolded && begins[k] <= moment ? ends[k] : moment;
  }

  // The labels between two places, by place.
  ticks(start, end, pixel) {
    const least = TICK_PIXELS * pixel;
    const [first, last] = [this.momentAt(start), this.momentAt(end)];
    const step = plan.isDated ? stepOfDates(least) : stepOfNumbers(least);
    const found = new Map();
    let before = -Infinity;
    if (plan.isDated) {
      // The first day has no midnight in view, so it is labelled where it begins.
      const moment = this.shownFrom(Math.max(first, plan.limits[0]));
      if (step >= DAY) found.set((before = this.placeOf(moment)), tickText(moment, step));
    }
    for (let k = Math.ceil((first - offsetOf(step)) / step); k * step + offsetOf(step) <= last; k++) {
      const moment = this.shownFrom(k * step + offsetOf(step));
      const place = this.placeOf(moment);
      if (place - before >= 0.8 * least) found.set((before = place), tickText(moment, step));
    }
    return found;
  }
}

const offsetOf = (step) => (plan.isDated && step > DAY ? A_MONDAY : 0);

function stepOfDates(least) {
  return TICK_STEPS.find((step) => step >= (step > DAY ? least : 1.5 * least)) ?? least;
}

function stepOfNumbers(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

function tickText(moment, step) {
  if (!plan.isDated) return String(Number(moment.toPrecision(12)));
  const [weekday, day, month, year, clock] = new Date(moment).toUTCString().replace(",", "").split(" ");
  if (step < DAY) return `${weekday} ${day} ${clock.slice(0, 5)}`;
  return step > 7 * DAY ? `${day} ${month} ${year}` : `${weekday} ${day} ${month}`;
}

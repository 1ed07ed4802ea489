'use strict';
// Encounters by their time of closest approach. Choosing bars filters the map and the table.

class Histogram extends Surface {
  /** `onPeriod` gets {from, to, count, contains(time)}, or null for all of the time. */
  constructor(canvas, onPeriod) {
    super(canvas);
    this.onPeriod = onPeriod;
    this.chooseBars(innerWidth < 560 ? 40 : 80);
    this.totals = this.count(encounters);
    for (const {number, count} of rest.bins) this.totals[this.barOfBin(number)] += count;
    this.matches = this.totals;
    this.chosen = null;
    this.onDrag((x, pressed) => {
      const bar = clamp(Math.floor((x - 46) / this.barWidth()), 0, this.bars - 1);
      this.choose(pressed ? bar : this.chosen?.anchor ?? bar, bar);
    });
    canvas.addEventListener('keydown', (event) => this.followKey(event));
  }

  /** A bar is a whole number of the bins that the rest were counted in, so its count is exact. */
  chooseBars(most) {
    const times = encounters.map((encounter) => encounter.time).sort((x, y) => x - y);
    const binTimes = rest.bins.map(({number}) => (number + 0.5) * rest.binWidth);
    let from = Math.min(times[0], binTimes[0] ?? Infinity);
    let to = Math.max(times.at(-1), binTimes.at(-1) ?? -Infinity);
    // A few encounters are seen against all of the time that was joined.
    if (span.to - span.from < 20 * (to - from) ||
        (times.length < 10 && span.to - span.from < Infinity)) {
      const justBeforeEnd = span.to - (span.to - span.from) * 1e-6;
      [from, to] = [Math.min(from, span.from), Math.max(to, justBeforeEnd)];
    }
    const finest = schema.calendar ? 0.001 : Math.max(Math.abs(from), Math.abs(to)) * 1e-12;
    this.step = roundTimeStep(Math.max((to - from) / most, finest) || 1);
    if (to === from && !schema.calendar) this.step = Math.max(this.step, 1);
    this.binWidth = rest.total > 0 ? rest.binWidth : this.step;
    this.binsPerBar = Math.max(1, Math.round(this.step / this.binWidth));
    this.step = this.binsPerBar * this.binWidth;
    this.first = 0;
    this.first = this.barOf(from);
    this.bars = this.barOf(to) + 1;
  }

  barOfBin(number) {
    return Math.floor(number / this.binsPerBar) - this.first;
  }
  barOf(time) {
    return this.barOfBin(Math.floor(time / this.binWidth));
  }
  startOf(bar) {
    return (this.first + bar) * this.step;
  }
  barWidth() {
    return (this.width - 46 - 14) / this.bars;
  }

  count(some) {
    const counts = Array(this.bars).fill(0);
    for (const {time} of some) counts[this.barOf(time)]++;
    return counts;
  }

  /** Highlights the encounters that a search found, or all for null. */
  setMatches(matches) {
    this.matches = matches === null ? this.totals : this.count(matches);
    this.invalidate();
  }

  choose(anchor, cursor) {
    if (this.chosen?.anchor === anchor && this.chosen?.cursor === cursor) return;
    const [low, high] = [Math.min(anchor, cursor), Math.max(anchor, cursor)];
    this.chosen = {anchor, cursor, low, high};
    this.invalidate();
    this.onPeriod({
      from: this.startOf(low),
      to: this.startOf(high + 1),
      count: this.totals.slice(low, high + 1).reduce((sum, count) => sum + count),
      contains: (time) => this.barOf(time) >= low && this.barOf(time) <= high,
    });
  }

  clear() {
    this.chosen = null;
    this.invalidate();
    this.onPeriod(null);
  }

  followKey(event) {
    const at = this.chosen?.cursor;
    const target = {
      ArrowLeft: (at ?? this.bars) - 1,
      ArrowRight: (at ?? -1) + 1,
      Home: 0,
      End: Infinity
    }[event.key];
    if (event.key === 'Escape') this.clear();
    if (target === undefined || event.altKey) return;
    event.preventDefault();
    const bar = clamp(target, 0, this.bars - 1);
    this.choose(event.shiftKey ? this.chosen?.anchor ?? bar : bar, bar);
  }

  draw() {
    const {pen, chosen} = this;
    const [top, bottom, width] = [8, this.height - 26, this.barWidth()];
    const x = (bar) => 46 + bar * width;
    const most = Math.max(...this.totals);
    const y = (count) => bottom - (bottom - top) * count / most;
    if (chosen) {
      pen.fillStyle = colours.chosen;
      pen.fillRect(x(chosen.low), 0, x(chosen.high + 1) - x(chosen.low), bottom);
    }
    const compact = new Intl.NumberFormat('en-US', {notation: 'compact'});
    for (const count of multiples(Math.max(1, roundStep(most / 4)), 0, most)) {
      this.line([[x(0), y(count)], [x(this.bars), y(count)]], colours.line);
      this.label(compact.format(count), x(0) - 8, y(count), 'right');
    }
    const paint = (bar, count, fillStyle, globalAlpha) =>
        this.using({fillStyle, globalAlpha}, () => {
          const height = count > 0 ? Math.max(2, bottom - y(count)) : 0;
          pen.fillRect(x(bar) + 0.5, bottom - height, width - 1, height);
        });
    this.totals.forEach((total, bar) => {
      paint(bar, total, colours.track, 0.35);
      if (!chosen || (bar >= chosen.low && bar <= chosen.high))
        paint(bar, this.matches[bar], colours.mark, 1);
    });
    const place = (time) => x(time / this.step - this.first);
    this.timeAxis(this.startOf(0), this.startOf(this.bars), place, bottom);
  }
}

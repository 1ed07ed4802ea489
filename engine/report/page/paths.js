'use strict';
// Tracks as lines on a projection.

class Paths {
  /** A long geographic step is bent along its great circle in at most `mostParts` lines. */
  constructor(projection, mostParts = 32) {
    this.projection = projection;
    this.mostParts = schema.geographic ? mostParts : 1;
    this.x = [];
    this.y = [];
    this.times = [];
    this.joined = [];
    /** The summed lengths of the lines along each axis. */
    this.travel = [0, 0];
  }

  /** Adds the part of a track that lies in a closed interval. */
  add(track, from, to) {
    let previous = null;
    const visit = (time, position, joined) => {
      if (position === null) return;
      if (joined && previous !== null)
        this.addStep(previous, time, position);
      else
        this.push(this.projection.project(position, time), time, false);
      previous = {time, position};
    };
    const indexes = track.samplesIn(from, to);
    if (track.stepAt(from) > 0) visit(from, track.at(from), false);
    for (const i of indexes) visit(track.time(i), track.position(i), track.joined(i));
    if (track.stepAt(to) > 0) visit(to, track.at(to), true);
    return this;
  }

  addStep(start, time, position) {
    const degrees =
        Math.abs(position[0] - start.position[0]) + Math.abs(position[1] - start.position[1]);
    const parts = Math.min(this.mostParts, Math.ceil(degrees * 2));
    for (let part = 1; part < parts; part++) {
      const then = start.time + (time - start.time) * part / parts;
      this.lineTo(
          this.projection.project(space.between(start.position, position, part / parts), then),
          then);
    }
    this.lineTo(this.projection.project(position, time), time);
  }

  /** A line across a periodic edge leaves at one side and comes in at the other. */
  lineTo(point, time) {
    const {period} = this.projection;
    const [last, lastTime] = [[this.x.at(-1), this.y.at(-1)], this.times.at(-1)];
    const image = point.map((value, axis) => nearestImage(value, last[axis], period[axis]));
    if (image.some((value, axis) => Math.abs(value - point[axis]) > 0)) {
      this.push(image, time, true);
      this.push(last.map((value, axis) => value + point[axis] - image[axis]), lastTime, false);
    }
    this.push(point, time, true);
  }

  push([x, y], time, joined) {
    this.joined.push(joined && Number.isFinite(y + this.y.at(-1)));  // A height may be unknown.
    if (this.joined.at(-1)) {
      this.travel[0] += Math.abs(x - this.x.at(-1));
      this.travel[1] += Math.abs(y - this.y.at(-1));
    }
    this.x.push(x);
    this.y.push(y);
    this.times.push(time);
  }

  points() {
    return this.x.map((x, i) => [x, this.y[i]]);
  }

  /** Strokes what lies between two times, and marks samples that no step leads to or from. */
  stroke(view, from = -Infinity, to = Infinity) {
    const {pen, width, height} = view;
    const {x, y, times, joined} = this;
    let [penX, penY, down, lines] = [0, 0, false, 0];
    pen.beginPath();
    for (let i = 0; i < x.length; i++) {
      if (!joined[i]) {
        down = false;
        if (!joined[i + 1] && times[i] >= from && times[i] <= to) {
          pen.fillRect(view.screenX(x[i]) - 1, view.screenY(y[i]) - 1, 2, 2);
        }
        continue;
      }
      const duration = times[i] - times[i - 1];
      const enter = from > times[i - 1] ? (from - times[i - 1]) / duration : 0;
      const leave = to < times[i] ? (to - times[i - 1]) / duration : 1;
      const x0 = view.screenX(x[i - 1] + enter * (x[i] - x[i - 1]));
      const y0 = view.screenY(y[i - 1] + enter * (y[i] - y[i - 1]));
      const x1 = view.screenX(x[i - 1] + leave * (x[i] - x[i - 1]));
      const y1 = view.screenY(y[i - 1] + leave * (y[i] - y[i - 1]));
      const outside = Math.max(x0, x1) < 0 || Math.min(x0, x1) > width || Math.max(y0, y1) < 0 ||
          Math.min(y0, y1) > height;
      if (enter > leave || outside) {
        down = false;
        continue;
      }
      if (down && joined[i + 1] && Math.abs(x1 - penX) + Math.abs(y1 - penY) < 1.5) continue;
      if (!down) pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
      [penX, penY, down] = [x1, y1, true];
      // Browsers fill one long, self-crossing path far more slowly than many short ones.
      if (++lines % 128 === 0) {
        pen.stroke();
        pen.beginPath();
        pen.moveTo(x1, y1);
      }
    }
    pen.stroke();
  }
}

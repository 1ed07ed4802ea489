'use strict';
// The two objects of a passage, at one time, on their tracks.

class Closeup extends Viewport {
  setPassage(passage, plane) {
    const {encounter, tracks, from, to} = passage;
    const projection = plane.around(encounter.aPosition);
    this.passage = passage;
    this.paths = tracks.map((track) => new Paths(projection).add(track, from, to));
    const [x, y] = projection.project(encounter.aPosition, encounter.time);
    const [across, up] = projection.reach(encounter.aPosition);
    const other = projection.project(encounter.bPosition, encounter.time);
    const points = this.paths.flatMap((paths) => paths.points());
    this.show(projection, boundsOf([...points, other, [x - across, y - up], [x + across, y + up]]));
  }

  setTime(time) {
    this.time = time;
    this.invalidate();
  }

  drawContent() {
    const positions = this.passage.positionsAt(this.time);
    if (positions[0]) this.drawReach(positions[0]);
    this.clipped(() => this.paths.forEach((paths, side) => this.drawTrack(paths, side)));
    const points = positions.map((position) => position && this.place(position, this.time));
    if (points[0] && points[1] && !this.acrossEdge(positions))
      this.line(points, colours.text, {dash: [3, 3]});
    points.forEach((point, side) => point && this.symbol(side, ...point, [7, 4.5][side], true));
  }

  acrossEdge(positions) {
    const [p, q] = positions.map((position) => this.projection.project(position, this.time));
    return this.projection.period.some(
        (period, axis) => period > 0 && Math.abs(p[axis] - q[axis]) > period / 2);
  }

  /** The threshold around the first object. */
  drawReach(position) {
    const [x, y] = this.place(position, this.time);
    const [across, up] =
        this.projection.reach(position).map((length, axis) => length * this.scale[axis]);
    this.using({strokeStyle: colours.mark, fillStyle: colours.mark, dash: [4, 3]}, (pen) => {
      pen.beginPath();
      if (this.projection.stretches || this.projection.upright)
        pen.rect(x - across, y - up, 2 * across, 2 * up);
      else
        pen.arc(x, y, across, 0, 2 * Math.PI);
      pen.stroke();
      pen.globalAlpha = 0.08;
      pen.fill();
    });
  }

  /** The way behind is solid and the way ahead faint. */
  drawTrack(paths, side) {
    const colour = side === 0 ? colours.a : colours.b;
    const settings = {strokeStyle: colour, fillStyle: colour, lineWidth: 2, lineCap: 'round'};
    this.using({...settings, globalAlpha: 0.35}, () => paths.stroke(this, this.time));
    this.using(settings, () => paths.stroke(this, -Infinity, this.time));
    const track = this.passage.tracks[side];
    const samples = this.passage.samples(side);
    if (samples.length > 2000) return;  // They would only thicken the line.
    for (const i of samples) {
      this.pen.globalAlpha = track.time(i) > this.time ? 0.55 : 1;
      this.symbol(
          side, ...this.place(track.position(i), track.time(i)), samples.length > 60 ? 1.6 : 2.6);
    }
    this.pen.globalAlpha = 1;
  }
}

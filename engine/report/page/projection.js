'use strict';
// Ways to lay positions flat. Each has:
//   project(position, time)  plane coordinates, with y up
//   centre, period           per plane axis: it repeats with this period, or 0, around this centre
//   stretches                whether the two axes have unrelated units, and so scale separately
//   lengthPerUnit(x, y)      the distance that one unit of the plane stands for there, if not
//   reach(position)          half the width and height of the region that counts as an encounter
// Those that are not maps also have `axes`: a name, a unit size and a period for each.

const hasHeightLimit = question.vertical !== undefined;

class Mercator {
  constructor([lon]) {
    this.centre = [lon, 0];
    this.period = [360, 0];
  }

  project([lon, lat]) {
    const y = Math.asinh(Math.tan(clamp(lat, -89, 89) * radians)) / radians;
    return [nearestImage(lon, this.centre[0], 360), y];
  }
  invert(x, y) {
    return [x, Math.atan(Math.sinh(y * radians)) / radians];
  }
  lengthPerUnit(x, y) {
    return metresPerDegree / Math.cosh(y * radians);
  }
  reach(position) {
    return Array(2).fill(question.within / this.lengthPerUnit(...this.project(position)));
  }
}

/** Stereographic, seen from above the nearer pole, with the centre's meridian upright. */
class Polar {
  constructor([lon, lat]) {
    this.lon = lon;
    this.side = Math.sign(lat);
    this.centre = [0, 0];
    this.period = [0, 0];
  }

  project([lon, lat]) {
    const radius = 2 * Math.tan(Math.min(179, 90 - this.side * lat) * radians / 2);
    const angle = (lon - this.lon) * radians;
    return [radius * Math.sin(angle), -this.side * radius * Math.cos(angle)];
  }
  invert(x, y) {
    const fromPole = 2 * Math.atan(Math.hypot(x, y) / 2) / radians;
    return [this.lon + Math.atan2(x, -this.side * y) / radians, this.side * (90 - fromPole)];
  }
  lengthPerUnit(x, y) {
    return earthRadius / (1 + (x * x + y * y) / 4);
  }
  reach(position) {
    return Array(2).fill(question.within / this.lengthPerUnit(...this.project(position)));
  }
}

/** Height against longitude (axis 0) or latitude (axis 1). */
class Profile {
  constructor(axis, centre) {
    this.axis = axis;
    this.centre = [centre[axis], 0];
    this.period = [axis === 0 ? 360 : 0, 0];
    this.stretches = true;
    this.axes = [
      {name: ['lon', 'lat'][axis], degrees: true},
      {name: `alt, ${heightUnit[0]}`, unit: heightUnit[1]}
    ];
  }

  project(position) {
    return [nearestImage(position[this.axis], this.centre[0], this.period[0]), position[2]];
  }
  reach([, lat]) {
    const shrink = this.axis === 0 ? Math.cos(lat * radians) : 1;
    return [question.within / (metresPerDegree * shrink), question.vertical ?? 0];
  }
}

const cartesianAxis = (axis) =>
    ({name: 'xyz'[axis], period: schema.period[axis], low: schema.periodLow[axis]});

/** Two Cartesian axes. */
class Plane {
  constructor(indexes, centre) {
    this.indexes = indexes;
    this.centre = indexes.map((axis) => centre[axis]);
    this.period = indexes.map((axis) => schema.period[axis]);
    this.axes = indexes.map(cartesianAxis);
    this.upright = hasHeightLimit && indexes[1] === 2;
  }

  project(position) {
    return this.indexes.map(
        (axis, i) => nearestImage(position[axis], this.centre[i], this.period[i]));
  }
  lengthPerUnit() {
    return 1;
  }
  reach() {
    return [question.within, this.upright ? question.vertical : question.within];
  }
}

/** The only axis against time. */
class Line {
  constructor(centre) {
    this.centre = [0, centre[0]];
    this.period = [0, schema.period[0]];
    this.stretches = true;
    this.axes = [{name: 'time', time: true}, cartesianAxis(0)];
  }

  project(position, time) {
    return [time, nearestImage(position[0], this.centre[1], this.period[1])];
  }
  reach() {
    return [0, question.within];
  }
}

/** The choices of plane. Each has a name, and makes its projection around a position. */
function availablePlanes(places) {
  if (schema.geographic) {
    const map = {
      name: 'Map',
      around: (centre) => new (Math.abs(centre[1]) > 75 ? Polar : Mercator)(centre)
    };
    const heights = places.map((place) => place.position[2]).filter(Number.isFinite);
    if (heights.every((height) => height === heights[0])) return [map];
    const profile = (name, axis) => ({name, around: (centre) => new Profile(axis, centre)});
    return [map, profile('lon, alt', 0), profile('lat, alt', 1)];
  }
  if (schema.dimensions === 1) return [{name: 'time, x', around: (centre) => new Line(centre)}];
  return [[0, 1], [0, 2], [1, 2]]
      .slice(0, schema.dimensions === 3 ? 3 : 1)
      .map((indexes) => ({
             name: indexes.map((axis) => 'xyz'[axis]).join(', '),
             around: (centre) => new Plane(indexes, centre),
           }));
}

/** Where to centre the overview: on the periodic box, or opposite the emptiest longitudes. */
function centreOf(places) {
  if (!schema.geographic)
    return [0, 1, 2].map((axis) => schema.periodLow[axis] + schema.period[axis] / 2);
  if (places.length === 0) return [0, 0, 0];
  const sorted = (value) => Float64Array.from(places, (place) => value(place.position)).sort();
  const lons = sorted(([lon]) => nearestImage(lon, 0, 360));
  const lats = sorted(([, lat]) => lat);
  let widest = {gap: 0, from: 0};
  lons.forEach((from, i) => {
    const gap = (lons[i + 1] ?? lons[0] + 360) - from;
    if (gap > widest.gap) widest = {gap, from};
  });
  const lon = widest.gap < 10 ? 0 : nearestImage(widest.from + widest.gap / 2 + 180, 0, 360);
  return [lon, lats[lats.length >> 1], 0];
}

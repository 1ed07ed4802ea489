'use strict';
// Motion and distance, for drawing. The figures in the table come from the join itself.

const radians = Math.PI / 180;
const earthRadius = 6371008.8;
const metresPerDegree = earthRadius * radians;

/** The image of `value` that is nearest to `centre`. A period of 0 means that there is only one. */
function nearestImage(value, centre, period) {
  return period > 0 ? value - period * Math.round((value - centre) / period) : value;
}

/** The unit vector that points up from a longitude and latitude. */
function normal([lon, lat]) {
  const across = Math.cos(lat * radians);
  return [
    across * Math.cos(lon * radians), across * Math.sin(lon * radians), Math.sin(lat * radians)
  ];
}

function fromNormal([x, y, z]) {
  return [Math.atan2(y, x) / radians, Math.atan2(z, Math.hypot(x, y)) / radians];
}

/** On the surface of WGS84. */
function earthCentred(position) {
  const eccentricitySquared = 0.00669437999014;
  const [x, y, z] = normal(position);
  const radius = 6378137 / Math.sqrt(1 - eccentricitySquared * z * z);
  return [radius * x, radius * y, radius * (1 - eccentricitySquared) * z];
}

const chord = (u, v) => Math.hypot(u[0] - v[0], u[1] - v[1], u[2] - v[2]);

const geographicSpace = {
  /** Along the great circle, which stays within metres of the geodesic on a step of 100 km. */
  between(p, q, fraction) {
    const [u, v] = [normal(p), normal(q)];
    const angle = 2 * Math.asin(Math.min(1, chord(u, v) / 2));
    const weight = (share) => (angle < 1e-6 ? share : Math.sin(share * angle));
    const mixed = u.map((value, axis) => weight(1 - fraction) * value + weight(fraction) * v[axis]);
    return [...fromNormal(mixed), p[2] + fraction * (q[2] - p[2])];
  },
  distance(p, q) {
    const sine = chord(earthCentred(p), earthCentred(q)) / (2 * earthRadius);
    return 2 * earthRadius * Math.asin(Math.min(1, sine));
  },
  heightDifference: (p, q) => Math.abs(q[2] - p[2]),
};

const offset = (p, q, axis) => nearestImage(q[axis] - p[axis], 0, schema.period[axis]);

const cartesianSpace = {
  between: (p, q, fraction) => p.map((value, axis) => value + fraction * offset(p, q, axis)),
  distance(p, q) {
    const height = question.vertical === undefined ? offset(p, q, 2) : 0;
    return Math.hypot(offset(p, q, 0), offset(p, q, 1), height);
  },
  heightDifference: (p, q) => Math.abs(offset(p, q, 2)),
};

const space = schema.geographic ? geographicSpace : cartesianSpace;

const placeOf = (encounter) => space.between(encounter.aPosition, encounter.bPosition, 0.5);

'use strict';
// One encounter with its two tracks, over a stretch of time that shows the approach and the
// parting.

class Passage {
  constructor(encounter) {
    this.encounter = encounter;
    const tracks = [encounter.aTrack, encounter.bTrack].map((index) => exactTracks.tracks[index]);
    /** Empty when the page does not hold them. */
    this.tracks = tracks.every(Boolean) ? tracks : [];
    this.from = this.to = encounter.time;
    if (this.tracks.length === 0) return;

    const margin = this.margin();
    const first = Math.min(...tracks.map((track) => track.time(track.first)));
    const last = Math.max(...tracks.map((track) => track.time(track.end - 1)));
    this.from = Math.min(
        encounter.time,
        Math.max(encounter.start - margin, first, encounter.knownFrom, question.from));
    this.to = Math.max(
        encounter.time, Math.min(encounter.end + margin, last, encounter.knownTo, question.to));
  }

  /** Long enough for a few samples on either side, unless that would dwarf the encounter. */
  margin() {
    const {start, end, time} = this.encounter;
    const toSamples = Math.max(
        0,
        ...this.tracks.flatMap(
            (track) => [start - track.stepsFrom(start, -3), track.stepsFrom(end, 3) - end]));
    const toPart = [1, -1].map((direction) => {
      let wait = toSamples / 4096;
      while (wait < toSamples &&
             !(this.at(time + direction * wait)?.distance > 3 * question.within))
        wait *= 1.3;
      return question.within > 0 ? wait : toSamples;
    });
    return Math.max(0.6 * (end - start), Math.min(toSamples, 1.5 * Math.min(...toPart)));
  }

  /** Each is null where its object does not exist. At the closest approach they are the join's. */
  positionsAt(time) {
    const {encounter} = this;
    return time === encounter.time ? [encounter.aPosition, encounter.bPosition] :
                                     this.tracks.map((track) => track.at(time));
  }

  /** The separation, or null unless both exist. */
  at(time) {
    const [p, q] = this.positionsAt(time);
    if (!p || !q) return null;
    const distance = time === this.encounter.time ? this.encounter.distance : space.distance(p, q);
    return {distance, height: space.heightDifference(p, q)};
  }

  /** The samples in view of the first (0) or second (1) object. A motion function has none. */
  samples(side) {
    const track = this.tracks[side];
    return sources[track.source].motion ? [] : track.samplesIn(this.from, this.to);
  }

  /** Says where the picture is incomplete, or the encounter rests on a long gap. */
  caveats() {
    const {a, b, start, end, time, knownFrom, knownTo} = this.encounter;
    if (this.tracks.length === 0) {
      return [
        `The page holds tracks for the closest ${formatCount(encountersWithTracks)} only. ` +
        'Narrow the join with --from and --to to see these.'
      ];
    }
    const caveats = this.tracks.flatMap((track, side) => {
      const [step, usual] = [track.stepAt(time), track.usualStep(time)];
      if (!(step > 8 * usual) || sources[track.source].motion) return [];
      return `${isolated([a, b][side])} has no sample for ${
                 formatDuration(step)} around the closest approach. ` +
          `Its usual step is ${formatDuration(usual)}.`;
    });
    if (knownFrom > start || knownTo < end)
      caveats.push('Only the part around the closest approach is shown.');
    return caveats;
  }
}

const encountersWithTracks =
    encounters.filter(({aTrack, bTrack}) => aTrack >= 0 && bTrack >= 0).length;

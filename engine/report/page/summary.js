'use strict';
// The words around the panels: the question, the counts, the warnings and what was left out.

const rowNoun = question.pairs ? 'pair' : 'encounter';
const sourceNames = sources.map(({name}) => name.split('/').findLast(Boolean) ?? name);
const totalEncounters = encounters.length + rest.total;

function describeThreshold() {
  const within = formatIn(distanceUnit, question.within, 10);
  if (!hasHeightLimit) return within;
  return `${within} horizontally and ${formatIn(heightUnit, question.vertical, 10)} vertically`;
}

function describeSources() {
  const names = sourceNames.map(isolated);
  const parts =
      [names.length === 1 ? names[0] : `${names[0]} (a, grey) against ${names[1]} (b, green)`];
  if (span.from <= span.to && span.to - span.from < Infinity) {
    parts.push(
        schema.calendar ? `${formatPeriod(span.from, span.to, 1, true)} UTC` :
                          `time ${formatPeriod(span.from, span.to, 0)}`);
  }
  return parts.join(' · ');
}

function describeConditions() {
  const {from, to, maxGap, maxSpeed, mergeGap, minDuration} = question;
  const duration = (value) => (schema.calendar ? formatDuration(value) : significant(value, 10));
  const time = (value) => formatTime(value, schema.calendar ? 1 : 0, true);
  const sides = [...schema.period.slice(0, schema.dimensions)].map(
      (side) => (side > 0 ? significant(side, 6) : '∞'));
  return [
    from > -Infinity && `from ${time(from)}`,
    to < Infinity && `until ${time(to)}`,
    maxGap !== undefined && `gaps over ${duration(maxGap)} not bridged`,
    maxSpeed !== undefined && `steps faster than ${formatSpeed(maxSpeed)} left out`,
    mergeGap !== undefined && `merged when up to ${duration(mergeGap)} apart`,
    minDuration !== undefined && `lasting at least ${duration(minDuration)}`,
    schema.period.some((side) => side > 0) && `periodic box ${sides.join(' × ')}`,
  ].filter(Boolean);
}

function listCounts() {
  const sum = (name) => sources.reduce((total, source) => total + source[name], 0);
  const counts = [[totalEncounters, rowNoun]];
  if (!question.pairs && rest.total === 0 && encounters.length > 0) {
    counts.push([new Set(encounters.map(({a, b}) => JSON.stringify([a, b]))).size, 'pair']);
  }
  counts.push([sum('objects'), 'object']);
  if (sources.some((source) => !source.motion)) counts.push([sum('samples'), 'sample']);
  return counts;
}

function describeAbridgement() {
  const sentences = [];
  if (rest.total > 0) {
    sentences.push(
        `The table and the marks are the closest ${formatCount(encounters.length)} of ` +
        `${plural(totalEncounters, rowNoun)}, up to ${
            formatDistance(encounters.at(-1).distance)}. ` +
        'The histogram counts them all, and the map shades the rest in violet' +
        (rest.sample.length < rest.total ? `, from a random ${formatCount(rest.sample.length)}.` :
                                           '.'));
  }

  if (encountersWithTracks < encounters.length) {
    sentences.push(`The closest ${formatCount(encountersWithTracks)} come with their tracks.`);
  }
  return sentences.join(' ');
}

function fillList(id, texts) {
  byId(id).replaceChildren(...texts.map((text) => element('li', text)));
  byId(id).hidden = texts.length === 0;
}

/** A few are all shown. Many would push the panels off the screen, so they fold up. */
function showWarnings([first, ...others]) {
  const box = byId('warnings');
  box.hidden = first === undefined;
  box.open = others.length < 2;
  box.classList.toggle('single', others.length === 0);
  byId('first-warning')
      .append(
          element('b', others.length > 0 ? `${others.length + 1} warnings: ` : 'Warning: '),
          first ?? '');
  fillList('other-warnings', others);
}

function showSummary() {
  if (!tracksAreWhole)
    byId('map-title').append(element('span', ' · tracks thinned', {class: 'muted'}));
  const title =
      `${question.pairs ? 'Pairs that came' : 'Encounters'} within ${describeThreshold()}`;
  byId('question').textContent = title;
  document.title = `${title}: ${sourceNames.join(', ')}`;
  byId('sources').textContent = describeSources();
  fillList('conditions', describeConditions());
  for (const [count, noun] of listCounts()) {
    const figure = element('div');
    figure.append(
        element('dt', count === 1 ? noun : `${noun}s`), element('dd', formatCount(count)));
    byId('counts').append(figure);
  }
  showWarnings(fieldTexts('warnings'));
  fillList('notes', fieldTexts('notes'));
  byId('abridged').textContent = describeAbridgement();
  byId('abridged').hidden = byId('abridged').textContent === '';
  byId('legend-near').textContent = formatDistance(distanceRange[0]);
  byId('legend-far').textContent = formatDistance(distanceRange[1]);
  byId('credit').textContent = 'Made by Flyby. ' +
      (sources.every((source) => source.motion) ?
           'Motion functions are drawn as short straight steps.' :
           'Between samples, objects are taken to move straight at constant speed.');
}

function showNoEncounters() {
  document.querySelector('main').classList.add('empty');
  byId('empty-panel').hidden = false;
  byId('empty-reason').textContent =
      `No two objects came within ${describeThreshold()} of each other` +
      (describeConditions().length > 0 ? ' under these conditions.' : '.');
}

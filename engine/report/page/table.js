'use strict';
// The sortable list of encounters. Only the rows in view are in the document.

const rowHeight = 28;

/** How finely times are shown: to the second, or finer when the encounters are brief. */
const timeResolution = (() => {
  const durations =
      encounters.map(({start, end}) => end - start).filter((d) => d > 0).sort((x, y) => x - y);
  const usual = durations[durations.length >> 1] / 20 || (span.to - span.from) / 1000;
  return schema.calendar ? Math.min(1, usual * 10 || 1) : usual;
})();

const tableColumns = [
  {name: 'a', key: (row) => row.a, text: (row) => row.a},
  {name: 'b', key: (row) => row.b, text: (row) => row.b},
  {
    name: schema.calendar ? 'Time, UTC' : 'Time',
    key: (row) => row.time,
    text: (row) => formatTime(row.time, timeResolution)
  },
  {
    name: 'Duration',
    key: (row) => row.end - row.start,
    text: (row) => formatDuration(row.end - row.start)
  },
  {name: 'Distance', key: (row) => row.distance, text: (row) => formatDistance(row.distance)},
];

class Table {
  /** `onChoose` gets an encounter, and whether a click chose it. */
  constructor(onChoose) {
    this.onChoose = onChoose;
    this.grid = byId('table');
    this.rows = [];
    this.chosen = null;
    const characters = Math.max(10, tableColumns[2].text(encounters[0]).length + 1);
    this.grid.style.setProperty('--time-width', `${characters * 7.4 + 18}px`);

    this.headers = tableColumns.map((column) => this.makeHeader(column));
    byId('columns').append(...this.headers);
    this.sortBy(tableColumns.at(-1));
    this.grid.addEventListener('scroll', () => this.render());
    this.grid.addEventListener('keydown', (event) => this.followKey(event));
    new ResizeObserver(() => this.render()).observe(this.grid);
  }

  makeHeader(column) {
    const header = element('div', '', {role: 'columnheader'});
    header.append(element('button', column.name));
    header.addEventListener('click', () => this.sortBy(column));
    return header;
  }

  sortBy(column) {
    this.direction = column === this.column ? -this.direction : 1;
    this.column = column;
    for (const header of this.headers) header.removeAttribute('aria-sort');
    this.headers[tableColumns.indexOf(column)].setAttribute(
        'aria-sort', this.direction > 0 ? 'ascending' : 'descending');
    this.setRows(this.rows);
  }

  setRows(rows) {
    const {key} = this.column;
    const compare = typeof key(encounters[0]) === 'string' ?
        new Intl.Collator('en', {numeric: true}).compare :
        (x, y) => x - y;
    this.rows =
        [...rows].sort((x, y) => this.direction * compare(key(x), key(y)) || x.index - y.index);
    this.grid.setAttribute('aria-rowcount', rows.length + 1);
    byId('rows').style.height = `${rows.length * rowHeight}px`;
    this.grid.scrollTop = 0;
    this.render();
  }

  /** Marks a row and scrolls it into view. */
  setChosen(encounter) {
    this.chosen = encounter;
    const top = this.rows.indexOf(encounter) * rowHeight;
    this.grid.scrollTop =
        clamp(this.grid.scrollTop, top + 2 * rowHeight - this.grid.clientHeight, top);
    this.render();
  }

  followKey(event) {
    const page = Math.max(1, Math.floor(this.grid.clientHeight / rowHeight) - 2);
    const move = {
      ArrowUp: -1,
      ArrowDown: 1,
      PageUp: -page,
      PageDown: page,
      Home: -Infinity,
      End: Infinity
    }[event.key];
    if (move === undefined || this.rows.length === 0) return;
    event.preventDefault();
    this.onChoose(
        this.rows[clamp(this.rows.indexOf(this.chosen) + move, 0, this.rows.length - 1)], false);
  }

  render() {
    const first = Math.max(0, Math.floor(this.grid.scrollTop / rowHeight) - 10);
    const visible =
        this.rows.slice(first, first + Math.ceil(this.grid.clientHeight / rowHeight) + 20);
    byId('rows').replaceChildren(
        ...visible.map((encounter, i) => this.makeRow(encounter, first + i)));
    if (visible.includes(this.chosen))
      this.grid.setAttribute('aria-activedescendant', `row-${this.chosen.index}`);
    else
      this.grid.removeAttribute('aria-activedescendant');
  }

  makeRow(encounter, place) {
    const row = element('div', '', {
      'id': `row-${encounter.index}`,
      'role': 'row',
      'aria-rowindex': place + 2,
      'aria-selected': encounter === this.chosen,
    });
    row.style.top = `${place * rowHeight}px`;
    for (const {text} of tableColumns)
      row.append(element('div', text(encounter), {role: 'gridcell', title: text(encounter)}));
    row.addEventListener('click', () => this.onChoose(encounter, true));
    return row;
  }
}

// Draws a bar chart on one linear scale from zero, so that lengths are comparable. Each bar is labelled with its value.
import { figure, mocksLabel, share } from './table.js';

const WIDTH = 720;
const [MARGIN, LEFT, RIGHT, TOP] = [20, 170, 650, 66];
const ROW = 20;
const [INK, FAINT, GRID] = ['#1f2328', '#59636e', '#e1e5ea'];
const FILLS = { own: '#0969da', peer: '#6e7781' };

const escaped = (words) => words.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
const text = (x, y, words, more = '') => `<text x="${x}" y="${y}" ${more}>${escaped(words)}</text>`;

/** Returns round tick values from zero to `max` or just above it. */
function ticksTo(max) {
  const power = 10 ** Math.floor(Math.log10(max / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((size) => max / size <= 6);
  return Array.from({ length: Math.ceil(max / step) + 1 }, (_, i) => i * step);
}

/** Returns an SVG chart of the same data that `table` takes. A row's `kind` is `own` or `peer`. */
export function chart(counts, rows, machine) {
  const ticks = ticksTo(Math.max(...rows.flatMap(({ cells }) => cells.map(({ ratio = 0 }) => ratio))));
  const xOf = (ratio) => LEFT + Math.round((100 * (RIGHT - LEFT) * ratio) / ticks.at(-1)) / 100;
  const groupHeight = (rows.length + 1.5) * ROW;
  const bottom = TOP + counts.length * groupHeight - ROW / 2;
  const height = bottom + 54;

  const bar = ({ label, kind }, { ratio = 0, failure }, y) => [
    text(LEFT - 8, y + 14, label, 'text-anchor="end"'),
    `<rect x="${LEFT}" y="${y + 3}" width="${(xOf(ratio) - LEFT).toFixed(2)}" height="14" fill="${FILLS[kind]}"/>`,
    text(Math.round(xOf(ratio)) + 6, y + 14, failure ? 'failed' : share(ratio)),
  ];
  const group = (count, column) => {
    const y = TOP + column * groupHeight;
    return [
      text(MARGIN, y + 14, mocksLabel(count), 'font-size="13" font-weight="600"'),
      ...rows.flatMap((row, i) => bar(row, row.cells[column], y + (i + 1) * ROW)),
    ];
  };
  const gridLine = (tick) => [
    `<path d="M${xOf(tick)} ${TOP + ROW}V${bottom + 4}" stroke="${GRID}"/>`,
    text(xOf(tick), bottom + 18, figure(tick), `text-anchor="middle" fill="${FAINT}"`),
  ];
  const title = 'Requests a second on one core, as a ratio to bare node:http';
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img" font-family="system-ui, sans-serif" font-size="12" fill="${INK}">`,
    `<title>${title}</title>`,
    // The chart has its own background, since an image cannot know the colour of the page.
    `<rect x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6" fill="#fff" stroke="${GRID}"/>`,
    text(MARGIN, 30, title, 'font-size="16" font-weight="600"'),
    text(MARGIN, 49, 'Longer is faster. One linear scale from zero for every group.', `fill="${FAINT}"`),
    ...ticks.flatMap(gridLine),
    ...counts.flatMap(group),
    text(MARGIN, height - 14, machine, `font-size="11" fill="${FAINT}"`),
    '</svg>\n',
  ].join('\n');
}

import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

export type Point = [esn0Db: number, ratio: number];

export interface Curve {
  name: string;
  measured: Point[];
  /** A line, or one point. */
  theory: Point[];
}

const [WIDTH, HEIGHT] = [760, 400];
const AREA = { left: 64, right: 590, top: 44, bottom: 350 };
/** Okabe and Ito's, which people with any kind of colour vision can tell apart. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#000000'];

/** Writes an SVG of error ratios, on a logarithmic scale, against Es/N0. A ratio of zero is not drawn. */
export function writePlot(path: string, title: string, theoryName: string, decades: number, curves: Curve[]): void {
  const levels = curves.flatMap(({ measured, theory }) => [...measured, ...theory]).map(([esn0Db]) => esn0Db);
  const [lowest, highest] = [Math.floor(Math.min(...levels)), Math.ceil(Math.max(...levels))];
  const x = (esn0Db: number): number =>
    Math.round(AREA.left + ((AREA.right - AREA.left) * (esn0Db - lowest)) / (highest - lowest));
  const y = (ratio: number): number => Math.round(AREA.top - ((AREA.bottom - AREA.top) * Math.log10(ratio)) / decades);
  const text = (left: number, top: number, words: string, style = ''): string =>
    `<text x="${left}" y="${top}" ${style}>${words}</text>`;
  const line = (points: number[][], style: string): string =>
    `<polyline points="${points.join(' ')}" fill="none" ${style}/>`;
  const placed = (points: Point[]): number[][] =>
    points.filter(([, ratio]) => ratio >= 10 ** -decades).map(([esn0Db, ratio]) => [x(esn0Db), y(ratio)]);
  const ring = ([left, top]: number[], colour: string): string =>
    `<circle cx="${left}" cy="${top}" r="5" fill="none" stroke="${colour}" stroke-width="1.5"/>`;

  const parts = [
    `<rect width="${WIDTH}" height="${HEIGHT}" fill="#fff"/>`,
    text(AREA.left, 26, title, 'font-weight="bold"'),
  ];
  for (let decade = 0; decade <= decades; decade++) {
    const top = y(10 ** -decade);
    parts.push(
      line(
        [
          [AREA.left, top],
          [AREA.right, top],
        ],
        'stroke="#ddd"',
      ),
      text(AREA.left - 8, top + 4, decade === 0 ? '1' : `1e−${decade}`, 'text-anchor="end"'),
    );
  }
  for (let esn0Db = lowest; esn0Db <= highest; esn0Db++) {
    parts.push(
      line(
        [
          [x(esn0Db), AREA.top],
          [x(esn0Db), AREA.bottom],
        ],
        'stroke="#ddd"',
      ),
      text(x(esn0Db), AREA.bottom + 18, `${esn0Db}`, 'text-anchor="middle"'),
    );
  }
  parts.push(text((AREA.left + AREA.right) / 2, HEIGHT - 10, 'Es/N0, dB', 'text-anchor="middle"'));

  const legend = (row: number): number[] => [AREA.right + 26, AREA.top + 8 + 22 * row];
  const legendLine = (row: number, style: string): string =>
    line(
      [-12, 12].map((step) => [legend(row)[0] + step, legend(row)[1]]),
      style,
    );
  const label = (row: number, words: string): string => text(legend(row)[0] + 18, legend(row)[1] + 4, words);
  curves.forEach(({ name, measured, theory }, row) => {
    const [colour, solid] = [COLOURS[row], `stroke="${COLOURS[row]}" stroke-width="2"`];
    parts.push(
      theory.length === 1
        ? ring(placed(theory)[0], colour)
        : line(placed(theory), `stroke="${colour}" stroke-dasharray="5 4"`),
    );
    parts.push(
      line(placed(measured), solid),
      ...placed(measured).map(([left, top]) => `<circle cx="${left}" cy="${top}" r="3" fill="${colour}"/>`),
    );
    parts.push(legendLine(row, solid), label(row, name));
  });
  const last = curves.length + 0.5;
  parts.push(
    curves[0].theory.length === 1
      ? ring(legend(last), '#666')
      : legendLine(last, 'stroke="#666" stroke-dasharray="5 4"'),
    label(last, theoryName),
  );

  mkdirSync(dirname(path), { recursive: true });
  const opening = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="13" fill="#222">`;
  writeFileSync(path, `${opening}\n<title>${title}</title>\n${parts.join('\n')}\n</svg>\n`);
}

import type { Direction, PassPoint } from '../../common/passes.js';
import { bearing, fixed } from '../model/format.js';
import { RING_DEGREES, skyCells, type SkyCell } from '../model/sky-cells.js';
import { shadeOf } from '../plots/shades.js';
import { html, setAttribute, setShown, setText, svg } from '../widgets/dom.js';

export type Sighting = Direction & { name: string };

/** The horizon's radius is 90, a unit for each degree from the zenith. */
const LABEL_RADIUS = 97;
const LEAST_SPAN_DB = 6;
/** The darkest shades would vanish on a dark page. */
const DARKEST_SHADE = 0.25;

const paintOf = (share: number): string =>
  `rgb(${shadeOf(DARKEST_SHADE + (1 - DARKEST_SHADE) * share)
    .slice(0, 3)
    .join(' ')})`;

/** As on a map: north is up, and east to the right. */
function placeOf(azimuth: number, elevation: number): { x: number; y: number } {
  const radians = (Math.PI * azimuth) / 180;
  return { x: (90 - elevation) * Math.sin(radians), y: (elevation - 90) * Math.cos(radians) };
}

const pointOf = (azimuth: number, elevation: number): string => Object.values(placeOf(azimuth, elevation)).join(' ');

function cellShape({ azimuth: from, elevation: low, widthDegrees, esn0Db }: SkyCell, paint: string | null): SVGElement {
  const [to, high] = [from + widthDegrees, low + RING_DEGREES];
  const outside = `M${pointOf(from, low)}A${90 - low} ${90 - low} 0 0 1 ${pointOf(to, low)}`;
  const d = `${outside}L${pointOf(to, high)}A${90 - high} ${90 - high} 0 0 0 ${pointOf(from, high)}z`;
  const reading = esn0Db === null ? 'nothing heard' : fixed(esn0Db, 1, 'dB');
  const title = svg('title', {}, `${bearing(from + widthDegrees / 2)}, ${low}° to ${high}° up: ${reading}`);
  return svg('path', { d, ...(paint ? { fill: paint } : { class: 'deaf' }) }, title);
}

function graticule(): SVGElement {
  const rings = [0, 30, 60].map((elevation) => svg('circle', { r: 90 - elevation }));
  const heights = [30, 60].map((elevation) => svg('text', { x: 6, y: elevation - 86 }, `${elevation}°`));
  const points = [...'NESW'].map((name, index) =>
    svg('text', { class: 'point', ...placeOf(90 * index, 90 - LABEL_RADIUS) }, name),
  );
  return svg('g', { class: 'graticule' }, ...rings, svg('path', { d: 'M-90 0H90M0-90V90' }), ...heights, ...points);
}

/** The sky from the horizon to the zenith: how well each part was heard, a pass's track, and what is up. */
export class SkyPlot {
  readonly element: HTMLElement;
  private readonly cells = svg('g', { class: 'cells' });
  private readonly track = svg('path', { class: 'track' });
  private readonly rise = svg('text', { class: 'label' });
  private readonly sightings = svg('g', { class: 'sightings' });
  private readonly ends = [html('span'), html('span')];
  private readonly scale: HTMLElement;

  constructor() {
    const ramp = html('i', { class: 'swatch ramp' });
    ramp.style.background = `linear-gradient(90deg, ${[0, 1 / 3, 2 / 3, 1].map(paintOf).join()})`;
    this.scale = html('span', { hidden: '' }, 'Es/N0 ', this.ends[0], ramp, this.ends[1]);
    const key = (swatch: string, label: string): HTMLElement =>
      html('span', {}, html('i', { class: `swatch ${swatch}` }), label);
    const layers = [
      svg('circle', { class: 'dome', r: 90 }),
      this.cells,
      graticule(),
      this.track,
      this.rise,
      this.sightings,
    ];
    this.element = html(
      'figure',
      { class: 'sky-plot' },
      svg('svg', { viewBox: '-104 -104 208 208', role: 'img', 'aria-label': 'The sky, coloured by Es/N0' }, ...layers),
      html(
        'figcaption',
        { class: 'legend' },
        this.scale,
        key('deaf', 'Nothing heard'),
        key('track', 'This or the next pass'),
      ),
    );
  }

  showReception(points: readonly PassPoint[]): void {
    const cells = skyCells(points);
    const readings = cells.flatMap(({ esn0Db }) => esn0Db ?? []);
    const lowDb = Math.floor(Math.min(...readings));
    const highDb = Math.max(Math.ceil(Math.max(...readings)), lowDb + LEAST_SPAN_DB);
    const paint = ({ esn0Db }: SkyCell): string | null =>
      esn0Db === null ? null : paintOf((esn0Db - lowDb) / (highDb - lowDb));
    this.cells.replaceChildren(...cells.map((cell) => cellShape(cell, paint(cell))));
    setShown(this.scale, readings.length > 0);
    if (readings.length > 0)
      [fixed(lowDb, 0), fixed(highDb, 0, 'dB')].forEach((text, end) => setText(this.ends[end], text));
  }

  showTrack(track: readonly Direction[]): void {
    const steps = track.map(({ azimuth, elevation }, index) => (index === 0 ? 'M' : 'L') + pointOf(azimuth, elevation));
    setAttribute(this.track, 'd', steps.join(''));
    setText(this.rise, track.length > 0 ? 'rise' : '');
    if (track.length > 0)
      setAttribute(this.rise, 'transform', `translate(${pointOf(track[0].azimuth, track[0].elevation)})`);
  }

  showSightings(sightings: readonly Sighting[]): void {
    const marks = sightings.map(({ name, azimuth, elevation }) => {
      const { x, y } = placeOf(azimuth, elevation);
      const label = svg('text', { class: 'label', x: 0.85 * x, y: y + (y > 0 ? -7 : 8) }, name);
      return svg('g', {}, svg('circle', { cx: x, cy: y, r: 2.6 }), label);
    });
    this.sightings.replaceChildren(...marks);
  }
}

import type { AbsolutePhaseStatus } from '../../common/status.js';
import { setAttribute, setText, svg } from '../widgets/dom.js';

/** The inner and outer radius of each detector's ring. */
const RINGS = { fast: [30, 55], sure: [55, 80] } as const;
const LABEL_RADIUS = 99;

interface Sector {
  group: SVGGElement;
  counts: Record<keyof typeof RINGS, SVGTextElement>;
}

/** Angles run anticlockwise from the right, as in the constellation. */
function pointAt(turns: number, radius: number): { x: number; y: number } {
  return { x: radius * Math.cos(2 * Math.PI * turns), y: -radius * Math.sin(2 * Math.PI * turns) };
}

function wedge(turns: number, widthTurns: number, [inner, outer]: readonly [number, number]): SVGPathElement {
  const corner = (side: number, radius: number): string =>
    Object.values(pointAt(turns + (side * widthTurns) / 2, radius)).join(' ');
  const outside = `M${corner(-1, outer)}A${outer} ${outer} 0 0 0 ${corner(1, outer)}`;
  return svg('path', { d: `${outside}L${corner(1, inner)}A${inner} ${inner} 0 0 1 ${corner(-1, inner)}z` });
}

function createSector(index: number, sectors: number): Sector {
  const turns = index / sectors;
  const countIn = ([inner, outer]: readonly [number, number]): SVGTextElement =>
    svg('text', pointAt(turns, (inner + outer) / 2));
  const counts = { fast: countIn(RINGS.fast), sure: countIn(RINGS.sure) };
  const wedges = Object.values(RINGS).map((ring) => wedge(turns, 1 / sectors, ring));
  const label = svg('text', { class: 'angle', ...pointAt(turns, LABEL_RADIUS) }, `${360 * turns}°`);
  return { group: svg('g', {}, ...wedges, counts.fast, counts.sure, label), counts };
}

/** The sectors of the circle, each with the counts of both detectors. The one in use is filled. */
export class SectorWheel {
  private readonly ring = svg('g');
  private readonly centre = svg('text', { class: 'centre' });
  readonly element = svg('svg', { class: 'wheel', viewBox: '-118 -107 236 214', role: 'img' }, this.ring, this.centre);
  private sectors: Sector[] = [];

  update({ degrees, fast, sure }: AbsolutePhaseStatus): void {
    const { length } = sure.counts;
    if (this.sectors.length !== length) {
      this.sectors = sure.counts.map((_count, index) => createSector(index, length));
      this.ring.replaceChildren(...this.sectors.map(({ group }) => group));
    }
    this.sectors.forEach(({ group, counts }, index) => {
      setAttribute(group, 'class', degrees === (360 * index) / length ? 'in-use' : '');
      setText(counts.fast, String(fast.counts[index]));
      setText(counts.sure, String(sure.counts[index]));
    });
    setText(this.centre, degrees === null ? '?' : `${degrees}°`);
    const summary = `Counts by sector from 0°. Fast: ${fast.counts.join(', ')}. Sure: ${sure.counts.join(', ')}.`;
    setAttribute(this.element, 'aria-label', `Phase ${degrees === null ? 'unknown' : `${degrees}°`}. ${summary}`);
  }
}

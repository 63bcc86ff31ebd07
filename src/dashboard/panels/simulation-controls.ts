import type { ReceiverStatus, Simulation } from '../../common/status.js';
import { fixed, offsetHertz } from '../model/format.js';
import { roundStep } from '../plots/ticks.js';
import { button, html, setAttribute, setShown, setText } from '../widgets/dom.js';

type Send = (change: Partial<Simulation> & { slipDegrees?: number }) => Promise<unknown>;

const SLIPS_DEGREES = [45, 90, 180];
/** The daemon limits the rate of changes, so a slider is sent once it has rested this long. */
const REST_MS = 250;
/** The carrier's slider reaches at least this share of the symbol rate to each side. */
const OFFSET_REACH = 0.1;

class Slider {
  readonly element: HTMLElement;
  private readonly input = html('input', { type: 'range' });
  private readonly reading = html('span', { class: 'reading', 'aria-hidden': 'true' });
  private timer: ReturnType<typeof setTimeout> | undefined;
  private moving = false;

  constructor(
    label: string,
    private readonly format: (value: number) => string,
    send: (value: number) => Promise<unknown>,
  ) {
    this.element = html('label', { class: 'slider' }, html('span', {}, label), this.reading, this.input);
    this.input.addEventListener('input', () => {
      const value = this.input.valueAsNumber;
      this.moving = true;
      this.read(value);
      clearTimeout(this.timer);
      const timer = setTimeout(() => void send(value).then(() => (this.moving = this.timer !== timer)), REST_MS);
      this.timer = timer;
    });
  }

  /** The range grows to hold a value that was set elsewhere, and never shrinks under the hand. */
  update(value: number, low: number, high: number, step: number): void {
    if (this.moving) return;
    const { input } = this;
    setAttribute(input, 'min', String(Math.min(Number(input.min), step * Math.floor(Math.min(low, value) / step))));
    setAttribute(input, 'max', String(Math.max(Number(input.max), step * Math.ceil(Math.max(high, value) / step))));
    setAttribute(input, 'step', String(step));
    if (input.valueAsNumber !== value) input.valueAsNumber = value;
    this.read(value);
  }

  private read(value: number): void {
    setText(this.reading, this.format(value));
    setAttribute(this.input, 'aria-valuetext', this.format(value));
  }
}

/** Spoils a simulated signal, so that one can watch the sync methods cope. */
export class SimulationControls {
  readonly element: HTMLElement;
  private readonly esn0: Slider;
  private readonly offset: Slider;
  private reachHz: number | undefined;

  constructor(send: Send) {
    this.esn0 = new Slider(
      'Es/N0',
      (decibels) => fixed(decibels, 1, 'dB'),
      (esn0Db) => send({ esn0Db }),
    );
    this.offset = new Slider('Carrier offset', offsetHertz, (carrierOffsetHz) => send({ carrierOffsetHz }));
    const slips = SLIPS_DEGREES.map((slipDegrees) =>
      button(`${slipDegrees}°`, () => void send({ slipDegrees }), {
        'aria-label': `Slip the phase by ${slipDegrees}°`,
      }),
    );
    this.element = html(
      'fieldset',
      { hidden: '' },
      html('legend', {}, 'Simulated signal'),
      this.esn0.element,
      this.offset.element,
      html('div', { class: 'field' }, html('span', {}, 'Phase slip'), html('div', { class: 'segments' }, ...slips)),
    );
  }

  update({ simulation, symbolRate, source }: ReceiverStatus): void {
    setShown(this.element, simulation !== null);
    if (!simulation) return;
    const awayHz = Math.abs(simulation.carrierOffsetHz - source.offset);
    const reachHz = (this.reachHz ??= Math.max(OFFSET_REACH * symbolRate, 2 * awayHz));
    const [lowHz, highHz] = [source.offset - reachHz, source.offset + reachHz];
    this.esn0.update(simulation.esn0Db, -10, 30, 0.5);
    this.offset.update(simulation.carrierOffsetHz, lowHz, highHz, roundStep(reachHz / 200));
  }
}

import { clamp } from '../../common/units.js';
import { Tone } from '../audio/tone.js';
import type { Diagnosis } from '../model/diagnosis.js';
import { fixed, signed } from '../model/format.js';
import { linkTo } from '../model/route.js';
import { aimTable } from '../satellites/aims.js';
import { chain } from '../widgets/chain.js';
import { button, html, setAttribute, setText } from '../widgets/dom.js';
import { remark } from '../widgets/mark.js';
import { factList } from '../widgets/tables.js';
import type { View } from './view.js';

/** The bar spans this much below the peak, so the last tenths of a decibel can be seen. */
const BAR_SPAN_DB = 6;
/** A figure this old would mislead the hand on the dish. */
const STALE_MS = 2000;

/** For a phone beside the dish: one figure, its peak, and a tone. */
export class PointingView implements View {
  readonly element: HTMLElement;
  readonly topics = {};
  private readonly state = remark('state');
  private readonly figure = html('b');
  private readonly bar = html('i');
  private readonly facts = factList();
  private readonly aims = aimTable();
  private readonly stages = chain('brief');
  private readonly advice = html('p', { class: 'sentence' });
  private readonly toneButton = button('Tone', () => this.toggleTone(), { 'aria-pressed': 'false' });
  private tone: Tone | null = null;
  private esn0Db: number | null = null;
  private peakDb: number | null = null;
  private levelDbfs: number | null = null;
  private staleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(receiver: string) {
    const scale = [`−${BAR_SPAN_DB} dB`, `−${BAR_SPAN_DB / 2} dB`, 'peak'].map((label) => html('span', {}, label));
    this.state.element.role = 'status';
    this.element = html(
      'section',
      { class: 'panel pointing', 'aria-label': 'Pointing' },
      html('div', { class: 'title' }, html('h2', {}, receiver), this.state.element),
      html('p', { class: 'esn0' }, this.figure, html('span', {}, ' dB Es/N0')),
      html(
        'div',
        { 'aria-hidden': 'true' },
        html('div', { class: 'meter' }, this.bar),
        html('div', { class: 'scale' }, ...scale),
      ),
      this.facts.element,
      html(
        'div',
        { class: 'buttons' },
        this.toneButton,
        button('Reset peak', () => this.resetPeak()),
      ),
      this.aims.element,
      this.stages.element,
      this.advice,
      html('a', { href: linkTo(receiver) }, 'Back to the details'),
    );
  }

  get audible(): boolean {
    return this.tone !== null;
  }

  update({ status, esn0Db, state, stages, advice }: Diagnosis): void {
    this.state.update(state);
    this.aims.update(status.satellite?.aims ?? []);
    this.stages.update(stages);
    setText(this.advice, advice[0].text);
    this.show(status.source.up ? esn0Db : null, status.source.levelDbfs);
    clearTimeout(this.staleTimer);
    this.staleTimer = setTimeout(() => {
      this.state.update({ condition: 'waiting', text: 'No news' });
      this.show(null, null);
    }, STALE_MS);
  }

  close(): void {
    clearTimeout(this.staleTimer);
    this.tone?.close();
  }

  private show(esn0Db: number | null, levelDbfs: number | null): void {
    [this.esn0Db, this.levelDbfs] = [esn0Db, levelDbfs];
    if (esn0Db !== null) this.peakDb = Math.max(esn0Db, this.peakDb ?? esn0Db);
    const fromPeakDb = esn0Db === null || this.peakDb === null ? null : esn0Db - this.peakDb;
    setText(this.figure, fixed(esn0Db, 1));
    this.bar.style.transform = `scaleX(${clamp(1 + (fromPeakDb ?? -Infinity) / BAR_SPAN_DB, 0, 1)})`;
    this.facts.update([
      ['Peak, dB', fixed(this.peakDb, 1)],
      ['From peak', signed(fromPeakDb, 1, '')],
      // Before anything locks, the level is all there is to steer by.
      ['Input, dBFS', fixed(levelDbfs, 1)],
    ]);
    this.tone?.follow(esn0Db);
  }

  private resetPeak(): void {
    this.peakDb = null;
    this.show(this.esn0Db, this.levelDbfs);
  }

  private toggleTone(): void {
    this.tone?.close();
    this.tone = this.tone ? null : new Tone();
    this.tone?.follow(this.esn0Db);
    setAttribute(this.toneButton, 'aria-pressed', this.audible);
  }
}

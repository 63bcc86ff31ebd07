import type { RadioStatus } from '../../common/radios.js';
import type { ReceiverStatus } from '../../common/status.js';
import { request } from '../daemon/client.js';
import { Refresher } from '../daemon/refresher.js';
import type { Diagnosis } from '../model/diagnosis.js';
import { RadioBandPanel, type RadioValue } from '../panels/radio-band.js';
import { html } from '../widgets/dom.js';
import { KeyedList } from '../widgets/keyed-list.js';
import type { View } from './view.js';

/** Each radio's band. */
export class RadiosView implements View {
  readonly element = html('div', { class: 'page' });
  private readonly panels = new KeyedList<RadioValue, RadioBandPanel>(
    this.element,
    (value) => new RadioBandPanel(value),
    ({ radio }) => `${radio.id} ${radio.receivers.at(0)?.id}`,
  );
  private readonly refresher = new Refresher(() => this.load(), { leastMs: 0, mostMs: 0 });
  private radios: RadioStatus[] = [];
  private statuses: readonly ReceiverStatus[] = [];
  private closed = false;

  update(_chosen: Diagnosis, statuses: readonly ReceiverStatus[]): void {
    this.statuses = statuses;
    this.show();
    this.refresher.check('');
  }

  repaint(): void {
    for (const panel of this.panels.all) panel.repaint();
  }

  close(): void {
    this.closed = true;
    for (const panel of this.panels.all) panel.close();
  }

  private async load(): Promise<void> {
    this.radios = await request<RadioStatus[]>('GET', 'radios');
    if (!this.closed) this.show();
  }

  private show(): void {
    const before = this.panels.all;
    this.panels.update(this.radios.map((radio) => ({ radio, statuses: this.statuses })));
    for (const panel of before) if (!this.panels.all.includes(panel)) panel.close();
  }
}

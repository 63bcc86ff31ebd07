import type { RadioStatus } from '../../common/radios.js';
import type { Spectrum } from '../../common/records.js';
import type { ReceiverStatus } from '../../common/status.js';
import type { LastingSocket } from '../daemon/lasting-socket.js';
import { subscribe } from '../daemon/topics.js';
import { diagnose } from '../model/diagnosis.js';
import { capitalised, count, fixed, hertz, UNKNOWN } from '../model/format.js';
import { linkTo } from '../model/route.js';
import { SpectrumPlot, type MarkedBand } from '../plots/spectrum-plot.js';
import { Waterfall } from '../plots/waterfall.js';
import { html, panel, setShown, setText } from '../widgets/dom.js';
import { remark } from '../widgets/mark.js';
import { factList, table } from '../widgets/tables.js';

export interface RadioValue {
  radio: RadioStatus;
  statuses: readonly ReceiverStatus[];
}

type Tenant = RadioStatus['receivers'][number] & { status: ReceiverStatus };

/** A receiver that was given no frequency has no band, and is marked where its carrier is found or expected. */
function bandsOf({ id, bands, status: { source, signal, symbolRate, state } }: Tenant): MarkedBand[] {
  const active = state === 'locked';
  const offsetHz = (active ? signal.carrierOffsetHz : null) ?? source.offset;
  const places = bands.length > 0 ? bands : [{ frequency: (source.frequency ?? 0) + offsetHz, widthHz: symbolRate }];
  return places.map((place) => ({ ...place, label: id, active }));
}

/** One radio's whole band, with its receivers marked. The spectrum is borrowed from one that is listening. */
export class RadioBandPanel {
  readonly element: HTMLElement;
  private readonly plot = new SpectrumPlot();
  private readonly waterfall = new Waterfall();
  private readonly description = html('span', { class: 'note' });
  private readonly fault = remark('advice');
  private readonly facts = factList('inline');
  private readonly receivers = table('Receivers');
  private readonly links = new Map<string, HTMLElement>();
  private lender: { id: string; socket: LastingSocket } | null = null;
  private lenderHz = 0;

  constructor({ radio }: RadioValue) {
    const parts = [this.fault, this.facts, this.plot.surface, this.waterfall, this.receivers];
    this.element = panel(
      `Radio ${radio.id}`,
      'spectrum radio',
      [this.description],
      ...parts.map(({ element }) => element),
    );
  }

  update({ radio, statuses }: RadioValue): void {
    const tenants = radio.receivers.flatMap((receiver): Tenant[] => {
      const status = statuses.find(({ id }) => id === receiver.id);
      return status ? [{ ...receiver, status }] : [];
    });
    const listening = tenants.filter((tenant) => tenant.listening);
    const lender = listening.find(({ status }) => status.state === 'locked' || status.state === 'searching');
    this.lenderHz = lender?.status.source.frequency ?? 0;
    this.borrowFrom(document.hidden ? undefined : lender?.id);
    if (!lender)
      this.plot.clear(
        tenants.every(({ status }) => status.state === 'waiting') ? 'Its receivers are waiting for a pass' : undefined,
      );
    this.plot.markBands(listening.flatMap(bandsOf));
    setText(this.description, radio.description ?? '');
    setShown(this.fault.element, radio.error !== null);
    this.fault.update({ condition: 'stopped', text: radio.error ?? '' });
    this.facts.update([
      ['Centre', hertz(radio.frequency)],
      ['Sample rate', hertz(radio.sampleRate, 'S/s')],
      ['Gain', (radio.gain ?? UNKNOWN) + (radio.automaticGain ? ', set by the daemon' : '')],
      ['Correction', fixed(radio.ppm, 1, 'ppm')],
      ['Bias tee', radio.biasTee ? 'on' : 'off'],
      ['Overruns', count(radio.overruns)],
      ['Restarts', count(radio.restarts)],
    ]);
    this.receivers.update([
      ['Receiver', 'State', 'Es/N0', 'Mode', 'Listens at'],
      ...tenants.map((tenant) => this.rowOf(tenant)),
    ]);
  }

  repaint(): void {
    this.plot.surface.repaint();
  }

  close(): void {
    this.borrowFrom(undefined);
  }

  private rowOf({ id, bands, status }: Tenant): (string | HTMLElement)[] {
    const link = this.links.get(id) ?? html('a', { href: linkTo(id) }, id);
    const { state, esn0Db } = diagnose(status, null);
    this.links.set(id, link);
    return [
      link,
      state.text,
      fixed(esn0Db, 1, 'dB'),
      capitalised(status.modeTitle),
      bands.map(({ frequency }) => hertz(frequency)).join(', ') || hertz(status.source.frequency),
    ];
  }

  private borrowFrom(id: string | undefined): void {
    if (this.lender?.id === id) return;
    this.lender?.socket.close();
    this.lender =
      id === undefined ? null : { id, socket: subscribe(id, { spectrum: (spectrum) => this.show(spectrum) }) };
  }

  private show(spectrum: Spectrum): void {
    this.plot.add({ ...spectrum, startHz: this.lenderHz + spectrum.startHz }, this.lenderHz !== 0);
    this.waterfall.add(spectrum.powersDb, this.plot.range.lowDb, this.plot.range.highDb);
  }
}

import type { Constellation, Spectrum } from '../../common/records.js';
import type { ReceiverStatus } from '../../common/status.js';
import { hertz } from '../model/format.js';
import { layerTitle } from '../model/payloads.js';
import { Scatter } from '../plots/scatter.js';
import { SpectrumPlot } from '../plots/spectrum-plot.js';
import { Waterfall } from '../plots/waterfall.js';
import { html, panel, setAttribute, setText } from '../widgets/dom.js';
import { KeyedList } from '../widgets/keyed-list.js';

type Group = Constellation['groups'][number] & { index: number };

const NO_SYMBOLS: Constellation = { groups: [{ label: '', points: [] }] };

/** A label with a code rate is a layer's scheme, and gets that layer's letter. */
const captionOf = (label: string, index: number): string => (label.includes('/') ? layerTitle(label, index) : label);

/** A plot for each layer, side by side, so that they need no colour to tell them apart. */
export class ConstellationPanel {
  private readonly plots = new KeyedList<Group, Scatter>(
    html('div', { class: 'scatters' }),
    ({ index }) => new Scatter(`layer-${index % 4}`),
  );
  readonly element = panel('Constellation', 'constellation', [], this.plots.element);

  constructor() {
    this.show(NO_SYMBOLS);
  }

  show({ groups }: Constellation): void {
    if (groups.length === 0) return this.plots.all.forEach((plot) => plot.empty());
    setAttribute(this.element, 'data-groups', String(groups.length));
    this.plots.update(groups.map(({ label, points }, index) => ({ label: captionOf(label, index), points, index })));
  }

  update({ source, state }: ReceiverStatus): void {
    if (!source.up || state === 'waiting') this.show({ groups: [] });
  }

  repaint(): void {
    for (const plot of this.plots.all) plot.repaint();
  }
}

export class SpectrumPanel {
  private readonly plot = new SpectrumPlot();
  private readonly waterfall = new Waterfall();
  private readonly scale = html('span', { class: 'note' });
  readonly element = panel('Spectrum', 'spectrum', [this.scale], this.plot.surface.element, this.waterfall.element);

  show(spectrum: Spectrum): void {
    this.plot.add(spectrum);
    this.waterfall.add(spectrum.powersDb, this.plot.range.lowDb, this.plot.range.highDb);
  }

  update({ source, lock, signal, symbolRate, state }: ReceiverStatus): void {
    const carrierOffsetHz = lock.carrier || lock.frame ? signal.carrierOffsetHz : null;
    this.plot.mark({
      offsetHz: carrierOffsetHz ?? source.offset,
      widthHz: symbolRate,
      found: carrierOffsetHz !== null,
    });
    setText(this.scale, source.frequency === null ? 'dBFS' : `dBFS, around ${hertz(source.frequency)}`);
    if (state === 'waiting') this.plot.clear('Not listening now');
    else if (!source.up) this.plot.clear();
  }

  repaint(): void {
    this.plot.surface.repaint();
  }
}

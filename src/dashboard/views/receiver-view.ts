import type { ReceiverStatus } from '../../common/status.js';
import type { TopicHandlers } from '../daemon/topics.js';
import type { Player } from '../audio/player.js';
import type { Diagnosis } from '../model/diagnosis.js';
import { Controls } from '../panels/controls.js';
import { healthPanel, phasePanel, syncPanel } from '../panels/counters.js';
import { EventLog } from '../panels/event-log.js';
import { HistoryPanel } from '../panels/history.js';
import { ConstellationPanel, SpectrumPanel } from '../panels/signal-plots.js';
import { Summary } from '../panels/summary.js';
import { FramesPanel } from '../payload/frames.js';
import { MultiplexPanel } from '../payload/multiplex.js';
import { orbcommPanel } from '../payload/orbcomm.js';
import { programmesPanel } from '../payload/programmes.js';
import { downlinkPanel } from '../payload/weather.js';
import { arrivingPanel } from '../pictures/arriving.js';
import { latestPicturesPanel } from '../pictures/latest.js';
import { html } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import type { View } from './view.js';

/** Everything about one receiver. Each payload's panel shows itself when the status has such a payload. */
export class ReceiverView implements View {
  readonly element: HTMLElement;
  readonly topics: TopicHandlers;
  private readonly constellation = new ConstellationPanel();
  private readonly spectrum = new SpectrumPanel();
  private readonly orbcomm = orbcommPanel();
  private readonly summary: Summary;
  private readonly history: HistoryPanel;
  private readonly events: EventLog;
  /** Null where the frames are only the way to pictures. */
  private readonly frames: FramesPanel | null;
  private readonly panels: Widget<ReceiverStatus>[];

  constructor({ id, pictures }: ReceiverStatus, player: Player) {
    const frames = (this.frames = pictures ? null : new FramesPanel(id));
    this.summary = new Summary(id);
    this.history = new HistoryPanel(id);
    this.events = new EventLog(id);
    this.topics = {
      events: (event) => this.events.journal.add(event),
      ...(frames && { frames: (frame) => frames.journal.add(frame) }),
      constellation: (constellation) => this.constellation.show(constellation),
      spectrum: (spectrum) => this.spectrum.show(spectrum),
    };
    const rows: Widget<ReceiverStatus>[][] = [
      pictures ? [arrivingPanel(id), downlinkPanel(), latestPicturesPanel(id)] : [],
      [this.constellation, this.spectrum, new Controls(id)],
      [this.history, phasePanel(), syncPanel()],
      frames ? [programmesPanel(id, player), new MultiplexPanel(id), frames] : [],
      [this.events, healthPanel()],
    ].filter((row) => row.length > 0);
    this.panels = rows.flat();
    const rowElements = rows.map((row) => html('div', { class: 'row' }, ...row.map(({ element }) => element)));
    this.element = html('div', { class: 'page' }, this.summary.element, this.orbcomm.element, ...rowElements);
  }

  update(diagnosis: Diagnosis): void {
    this.summary.update(diagnosis);
    this.orbcomm.update([diagnosis.status]);
    for (const panel of this.panels) panel.update(diagnosis.status);
  }

  catchUp(): Promise<unknown> {
    return Promise.all([this.history.reload(), this.events.journal.reload(), this.frames?.journal.reload()]);
  }

  repaint(): void {
    for (const panel of [this.constellation, this.spectrum, this.history]) panel.repaint();
  }

  close(): void {
    this.history.close();
  }
}

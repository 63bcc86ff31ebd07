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
import { programmesPanel } from '../payload/programmes.js';
import { html } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import type { View } from './view.js';

function payloadPanel({ id, mode }: ReceiverStatus, player: Player): Widget<ReceiverStatus> {
  if (mode === 'dsr') return programmesPanel(id, player);
  return mode === 'isdb-s' ? new MultiplexPanel(id) : new FramesPanel(id);
}

/** Everything about one receiver. */
export class ReceiverView implements View {
  readonly element: HTMLElement;
  readonly audible = false;
  readonly topics: TopicHandlers = {
    events: (event) => this.events.journal.add(event),
    frames: (frame) => this.frames?.journal.add(frame),
    constellation: (constellation) => this.constellation.show(constellation),
    spectrum: (spectrum) => this.spectrum.show(spectrum),
  };
  private readonly constellation = new ConstellationPanel();
  private readonly spectrum = new SpectrumPanel();
  private readonly summary: Summary;
  private readonly history: HistoryPanel;
  private readonly events: EventLog;
  private readonly frames: FramesPanel | null;
  private readonly panels: Widget<ReceiverStatus>[];

  constructor(status: ReceiverStatus, player: Player) {
    const payload = payloadPanel(status, player);
    this.summary = new Summary(status.id);
    this.history = new HistoryPanel(status.id);
    this.events = new EventLog(status.id);
    this.frames = payload instanceof FramesPanel ? payload : null;
    const rows: Widget<ReceiverStatus>[][] = [
      [this.constellation, this.spectrum, new Controls(status.id)],
      [this.history, phasePanel(), syncPanel()],
      [payload],
      [this.events, healthPanel()],
    ];
    this.panels = rows.flat();
    const rowElements = rows.map((row) => html('div', { class: 'row' }, ...row.map(({ element }) => element)));
    this.element = html('div', { class: 'receiver' }, this.summary.element, ...rowElements);
  }

  update(diagnosis: Diagnosis): void {
    this.summary.update(diagnosis);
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

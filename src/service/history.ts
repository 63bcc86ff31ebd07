import type { HistoryPoint } from '../common/records.js';
import type { ReceiverStatus } from '../common/status.js';

const POINTS = 3600;

/** The last hour of the main figures. It is given a status once a second. */
export class History {
  readonly points: HistoryPoint[] = [];
  private before = { blocks: 0, failed: 0, droppedSamples: 0 };

  record({ state, signal, fec, source, load }: ReceiverStatus): void {
    const { before } = this;
    this.before = { blocks: fec.blocks, failed: fec.failed, droppedSamples: source.droppedSamples };
    this.points.push({
      time: new Date().toISOString(),
      locked: state === 'locked',
      esn0Db: signal.esn0Db,
      carrierOffsetHz: signal.carrierOffsetHz,
      bitErrorRatio: state === 'locked' ? fec.bitErrorRatio : null,
      levelDbfs: source.levelDbfs,
      load,
      blocks: fec.blocks - before.blocks,
      failedBlocks: fec.failed - before.failed,
      droppedSamples: source.droppedSamples - before.droppedSamples,
    });
    if (this.points.length > POINTS) this.points.shift();
  }
}

import type { ReceiverStatus } from '../../common/status.js';
import { count, UNKNOWN } from '../model/format.js';
import { payloadWith } from '../model/payloads.js';
import { panel } from '../widgets/dom.js';
import type { Widget } from '../widgets/keyed-list.js';
import { factList, type Fact } from '../widgets/tables.js';

type Counts = Record<string, number | undefined>;

const counted = (counts: Counts): Fact[] => Object.entries(counts).map(([label, value = 0]) => [label, count(value)]);

/** Faults that are rare take up a line only once they have happened. */
const ifAny = (counts: Counts): Fact[] => counted(counts).filter(([label]) => counts[label]);

function lrptFacts(status: ReceiverStatus): Fact[] {
  const payload = payloadWith('rows', status);
  if (!payload) return [];
  const { satellite, modulation, interleaved, frames, packets, lostPackets, damagedPackets, rows } = payload;
  return [
    ['Satellite', satellite ?? UNKNOWN],
    ['Signal', modulation ? `${modulation.toUpperCase()}, ${interleaved ? '80k interleaved' : '72k'}` : UNKNOWN],
    ...counted({ 'Rows of this pass': rows, Frames: frames, Packets: packets, 'Lost packets': lostPackets }),
    ...ifAny({ 'Damaged packets': damagedPackets, 'Encrypted frames': payload.encryptedFrames }),
  ];
}

function hritFacts(status: ReceiverStatus): Fact[] {
  const payload = payloadWith('encryptedFiles', status);
  if (!payload) return [];
  const { frames, packets, lostPackets, encryptedFiles } = payload;
  return [
    ...counted({ Frames: frames, Packets: packets, 'Lost packets': lostPackets, 'Encrypted files': encryptedFiles }),
    ...ifAny({
      'Damaged packets': payload.damagedPackets,
      'Damaged lines': payload.damagedLines,
      'Files refused': payload.refusedFiles,
      'Files never finished': payload.droppedFiles,
      'Files of other types': payload.ignoredFiles,
      'Pictures given up': payload.droppedPictures,
    }),
    ...counted({ 'Texts and files saved': status.pictures?.filesWritten }),
  ];
}

/** What a weather satellite has sent, from frames to saved pictures. */
export function downlinkPanel(): Widget<ReceiverStatus> {
  const facts = factList();
  return {
    element: panel('Downlink', 'downlink', [], facts.element),
    update(status) {
      const { written, lost } = status.pictures ?? {};
      const saved = [...counted({ 'Pictures saved': written }), ...ifAny({ 'Could not be saved': lost })];
      facts.update([...lrptFacts(status), ...hritFacts(status), ...saved]);
    },
  };
}

import type { ReceiverStatus } from '../../common/status.js';
import type { DsrPayload } from '../../pipeline/modes/dsr/receiver.js';
import type { HritPayload } from '../../pipeline/modes/hrit/index.js';
import type { IsdbPayload } from '../../pipeline/modes/isdb-s/receiver.js';
import type { LrptPayload } from '../../pipeline/modes/lrpt/soft-decoder.js';
import type { OrbcommPayload } from '../../pipeline/modes/orbcomm/receiver.js';
import type { LrptProducts } from '../../products/lrpt/stage.js';

/** The payloads that have a panel of their own, each under a field that only it has. */
interface Payloads {
  serviceSync: DsrPayload;
  tmcc: IsdbPayload;
  rows: LrptPayload & LrptProducts;
  encryptedFiles: HritPayload;
  satellites: OrbcommPayload;
}

/** The payload, if it is of the kind that has this field. Any part may be missing until the receiver has reported. */
export function payloadWith<Field extends keyof Payloads>(
  field: Field,
  { payload }: Pick<ReceiverStatus, 'payload'>,
): Partial<Payloads[Field]> | null {
  return field in payload ? payload : null;
}

export const layerLetter = (index: number): string => 'ABCD'[index];

/** Such as "B: QPSK 1/2". */
export function layerTitle(scheme: string, index: number): string {
  return `${layerLetter(index)}: ${scheme.toUpperCase().replace('-', ' ')}`;
}

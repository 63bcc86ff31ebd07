import type { PictureFacts } from '../../common/pictures.js';
import { clockMinute, count } from '../model/format.js';

/** Rounded down, so that only a whole picture is called whole. */
export const receivedText = ({ receivedRatio }: PictureFacts): string => `${Math.floor(100 * receivedRatio)}% received`;

export function captionOf(facts: PictureFacts): string {
  return [clockMinute(facts.time), `${count(facts.width)} × ${count(facts.height)}`, receivedText(facts)].join(' · ');
}

import type { ReceiverStatus } from '../../common/status.js';
import type { Remark } from './diagnosis.js';
import { clockMinute, degrees } from './format.js';

/** Any antenna that works hears a satellite this high. */
const HIGH_ELEVATION = 25;

/** Why a receiver hears nothing, if the reason is the sky or the schedule. Null while there should be a signal. */
export function quietSky({ state, intermittent, lock, satellite }: ReceiverStatus): Remark | null {
  const { pass = null, look = null, waitingFor = null } = satellite ?? {};
  const idle = (text: string): Remark => ({ condition: 'idle', text });
  if (state === 'waiting') {
    if (waitingFor === 'radio') return idle('The radio is with another satellite. This receiver waits for its turn.');
    if (!pass) return idle('Waiting for a pass. None is due in the next day.');
    return idle(
      `Waiting for ${pass.satellite}, which rises at ${clockMinute(pass.rise)} and climbs to ${degrees(pass.peakElevation)}.`,
    );
  }
  if (state !== 'searching' || !intermittent || lock.clock || lock.carrier) return null;
  if (!pass || !look) return idle('Listening. Nothing is heard, which is normal between passes and transmissions.');
  const place = `${pass.satellite} is ${degrees(look.elevation)} up`;
  if (look.elevation < HIGH_ELEVATION) return idle(`Listening. ${place}, which may be too low to hear.`);
  return {
    condition: 'weak',
    text: `${place}, and nothing is heard. It may be switched off; if not, check the antenna and its cable.`,
  };
}

import { messageOf } from '../../common/errors.js';
import type { Elements } from '../../sky/elements.js';
import type { Outlook } from '../../sky/forecast.js';
import { schedule, type Turn } from '../../sky/schedule.js';
import type { ReceiverService } from '../receiver-service.js';
import type { SatelliteFollower } from '../satellite-follower.js';
import type { Radio } from './radio.js';

export interface Member {
  receiver: ReceiverService;
  /** Null for a receiver that names no satellite. */
  follower: SatelliteFollower | null;
}

const ALWAYS: Outlook = { passes: [], always: true, warnings: [], orbitAgeDays: null };

/** Gives one radio to those of its receivers whose turn it is, and looks after its gain. */
export class RadioSchedule {
  private turns = new Map<string, Turn>();
  private busy = false;

  constructor(
    readonly radio: Radio,
    readonly members: readonly Member[],
  ) {}

  /** For about once a second. Never rejects: what a radio has refused is tried again the next time. */
  async tick(nowMs: number, elements: readonly Elements[], orbitWarnings: readonly string[]): Promise<void> {
    const { members, turns: before } = this;
    const { tuner } = this.radio;
    if (this.busy || members.every(({ follower }) => follower === null)) return;
    const outlooks = members.map(({ follower }) => follower?.outlookAt(nowMs, elements) ?? ALWAYS);
    const contenders = members.map(({ receiver }, n) => ({ id: receiver.config.id, ...outlooks[n] }));
    this.turns = schedule(nowMs, contenders, before, (ids) => tuner.fits(ids));
    members.forEach(({ receiver, follower }, n) => {
      const turn = this.turns.get(receiver.config.id);
      if (!turn) return;
      follower?.follow(nowMs, turn, outlooks[n], orbitWarnings);
      announce(receiver, turn, before.get(receiver.config.id));
    });
    this.busy = true;
    try {
      const listeners = contenders.map(({ id }) => id).filter((id) => this.turns.get(id)?.listening);
      if (members.some(({ receiver }) => receiver.feed.listening !== listeners.includes(receiver.config.id)))
        await tuner.setListeners(listeners);
      await this.watchLevel();
    } catch (error) {
      members[0].receiver.note({ type: 'warning', level: 'warn', message: messageOf(error) });
    }
    this.busy = false;
  }

  private async watchLevel(): Promise<void> {
    const statuses = this.members.map(({ receiver }) => receiver.status());
    const { levelDbfs = null, clippedRatio = null } =
      statuses.find(({ source }) => source.levelDbfs !== null)?.source ?? {};
    if (levelDbfs === null || clippedRatio === null) return;
    const locked = statuses.some(({ state }) => state === 'locked');
    const gainDb = await this.radio.tuner.watchLevel({ levelDbfs, clippedRatio, locked });
    const message = `Set the gain to ${gainDb} dB, as the level was ${levelDbfs} dBFS.`;
    if (gainDb !== null)
      for (const { receiver } of this.members) receiver.note({ type: 'gain', level: 'info', message });
  }
}

function describe(turn: Turn): { type: string; message: string } {
  if (!turn.listening) {
    const why = turn.reason === 'down' ? 'for the next pass' : 'for the radio, which is with another satellite';
    return { type: 'waiting', message: `Waiting ${why}.` };
  }
  if (!turn.pass) return { type: 'listening', message: 'Listening.' };
  return {
    type: 'pass',
    message: `${turn.pass.satellite} is up, and climbs to ${Math.round(turn.pass.peakElevation)}°.`,
  };
}

function announce(receiver: ReceiverService, turn: Turn, before: Turn = { listening: true, pass: null }): void {
  const event = describe(turn);
  if (event.message !== describe(before).message) receiver.note({ ...event, level: 'info' });
}

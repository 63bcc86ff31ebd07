import type { ReceiverContext } from '../../mode.js';
import { OuterDecoder, Reading } from './outer-decoder.js';
import type { Superframe } from './superframe.js';
import { formatLayers, parseTmcc, type Tmcc } from './tmcc.js';

/** A changed word governs the superframe this many later: believed to be 2, and known to be no more. */
const LONGEST_LEAD = 2;
/** From this far below its threshold on, some of a layer's packets pass, which shows at once which way up it is. */
const READABLE_DB = 0.3;
/** After so many superframes in which only BPSK was read, though more should be, the mirror is in doubt again. */
const MIRROR_TIMEOUT_SUPERFRAMES = 32;

/**
 * Reads each superframe's TMCC, and decodes it under the right layout. Which that is during a change, and whether the
 * spectrum is mirrored, only Reed-Solomon can tell: where there is doubt, the reading with most good packets wins.
 */
export class LayoutFollower {
  /** The word last received, which may not govern yet. */
  announced: Tmcc | null = null;
  /** Null until a layer other than BPSK has been read. */
  inverted: boolean | null = null;
  readonly words = { received: 0, failed: 0, rejected: 0 };

  private readonly decoder: OuterDecoder;
  private best: Reading;
  private spare: Reading;
  /** The words of this superframe and those before it, the newest first. */
  private history: Tmcc[] = [];
  private lead = LONGEST_LEAD;
  private mirrorGuess = false;
  private unreadSuperframes = 0;
  private lastBytes = Buffer.alloc(0);
  private lastParsed: ReturnType<typeof parseTmcc> | null = null;

  constructor(private readonly context: ReceiverContext) {
    this.decoder = new OuterDecoder(context.workspace);
    this.best = new Reading(context.workspace);
    this.spare = new Reading(context.workspace);
  }

  interrupt(): void {
    this.history = [];
    this.inverted = null;
  }

  /** What follows may be another signal, for which an alarm does not hold. */
  forgetAnnouncement(): void {
    this.announced = this.lastParsed = null;
  }

  /** Null until there has been a valid word. The reading is lent. */
  decode(superframe: Superframe, seconds: number, esn0Db: number): { tmcc: Tmcc; reading: Reading } | null {
    const word = this.readWord(superframe, seconds) ?? this.history.at(0);
    if (!word) return null;
    const history = (this.history = [word, ...this.history.slice(0, LONGEST_LEAD)]);
    const leads = [...history.keys()].sort((a, b) => Math.abs(a - this.lead) - Math.abs(b - this.lead));
    const distinct = leads.filter(
      (lead, n) =>
        leads.findIndex((other) => formatLayers(history[other].layers) === formatLayers(history[lead].layers)) === n,
    );

    let chosen = { lead: distinct[0], inverted: this.mirrorGuess };
    this.decoder.readPackets(superframe, history[chosen.lead].layers, chosen.inverted, this.best);
    const attempt = (lead: number, inverted: boolean): void => {
      if (this.best.flawless) return;
      this.decoder.readPackets(superframe, history[lead].layers, inverted, this.spare);
      if (this.spare.passed > this.best.passed)
        [this.best, this.spare, chosen] = [this.spare, this.best, { lead, inverted }];
    };
    for (const lead of distinct.slice(1)) attempt(lead, this.mirrorGuess);
    const complexLayers = (tmcc: Tmcc): number[] =>
      [...tmcc.layers.keys()].filter((n) => tmcc.layers[n].scheme.modulation !== 'bpsk');
    const mirrorProven = (): boolean =>
      complexLayers(history[chosen.lead]).some((n) => this.best.layers[n].failed < this.best.layers[n].packets);
    const readable = (lead: number): boolean =>
      complexLayers(history[lead]).some((n) => esn0Db > history[lead].layers[n].scheme.thresholdDb - READABLE_DB);
    this.unreadSuperframes = !mirrorProven() && readable(chosen.lead) ? this.unreadSuperframes + 1 : 0;
    if (this.unreadSuperframes > MIRROR_TIMEOUT_SUPERFRAMES) this.inverted = null;
    if (this.inverted === null && !mirrorProven())
      for (const lead of distinct.filter(readable)) attempt(lead, !this.mirrorGuess);

    if (mirrorProven()) this.inverted = this.mirrorGuess = chosen.inverted;
    // Where Es/N0 says that nothing can be read, reading twice would only waste time. It may be wrong, so take turns.
    else if (this.inverted === null) this.mirrorGuess = !this.mirrorGuess;
    // What this change showed of the sender's lead serves for those that Reed-Solomon cannot see, of streams alone.
    if (chosen.lead !== distinct[0]) this.lead = chosen.lead;
    return { tmcc: history[chosen.lead], reading: this.best };
  }

  private readWord(superframe: Superframe, seconds: number): Tmcc | null {
    const bytes = this.decoder.readTmcc(superframe);
    this.words.received++;
    if (!bytes) {
      this.words.failed++;
      return null;
    }
    if (!this.lastParsed || !this.lastBytes.equals(bytes)) {
      this.lastBytes = Buffer.from(bytes);
      this.lastParsed = parseTmcc(bytes);
      this.announce(this.lastParsed, seconds);
    }
    if (!('fault' in this.lastParsed)) return this.lastParsed;
    this.words.rejected++;
    return null;
  }

  private announce(word: ReturnType<typeof parseTmcc>, seconds: number): void {
    const { sink } = this.context;
    if ('fault' in word)
      return sink.event({
        seconds,
        type: 'tmcc-rejected',
        level: 'warn',
        message: `A TMCC word is ignored, because ${word.fault}.`,
      });
    if (word.emergency !== (this.announced?.emergency ?? false)) {
      sink.event(
        word.emergency
          ? { seconds, type: 'emergency', level: 'warn', message: 'The emergency alarm is on.' }
          : { seconds, type: 'emergency-over', level: 'info', message: 'The emergency alarm is off.' },
      );
    }
    this.announced = word;
  }
}

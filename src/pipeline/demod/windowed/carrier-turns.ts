/** A frequency at which a carrier has been read. */
export interface Place {
  hertz: number;
  /** Whether it has given frames since its last turn ran out. */
  proven: boolean;
  /** Windows read since its turn began, or since its last frame. */
  barrenWindows: number;
  /** The count of turns that had ended, with its own last one. 0 if it has had none. */
  lastTurn: number;
}

const MOST_PLACES = 32;

/**
 * Says which carriers are read when there are too many: first those that give frames, then the others in turn, and of
 * those not yet tried the nearest to the expected place.
 */
export class CarrierTurns {
  private places: Place[] = [];
  private turnsEnded = 0;

  constructor(
    private readonly symbolRate: number,
    private readonly turnWindows: number,
  ) {}

  clear(): void {
    this.places = [];
  }

  placeAt(hertz: number): Place {
    const index = this.places.findIndex((place) => Math.abs(place.hertz - hertz) < this.symbolRate / 2);
    const [place = { hertz, proven: false, barrenWindows: 0, lastTurn: 0 }] =
      index < 0 ? [] : this.places.splice(index, 1);
    if (this.places.unshift(place) > MOST_PLACES) this.places.pop();
    return place;
  }

  /** A window has been read here. What is not PSK needs no whole turn to show it. */
  note(place: Place, result: 'frames' | 'nothing' | 'not PSK'): void {
    if (result === 'frames') [place.proven, place.barrenWindows] = [true, 0];
    else if (++place.barrenWindows >= this.turnWindows || (result === 'not PSK' && !place.proven))
      [place.proven, place.barrenWindows, place.lastTurn] = [false, 0, ++this.turnsEnded];
  }

  /** Negative if `a` comes first. With no expected place, untried ones are equal. */
  compare(a: Place, b: Place, expectedHz: number | null): number {
    if (a.proven || b.proven) return Number(b.proven) - Number(a.proven);
    const nearer = expectedHz === null ? 0 : Math.abs(a.hertz - expectedHz) - Math.abs(b.hertz - expectedHz);
    return a.lastTurn - b.lastTurn || nearer;
  }
}

import { availableParallelism } from 'node:os';
import { setFlagsFromString } from 'node:v8';
import { Worker } from 'node:worker_threads';
import { builtFile } from '../common/package-files.js';
import { clamp } from '../common/units.js';

/** Each costs over 20 MB, and a second of CPU to compile its code. */
const THREADS = { mostUnshared: 3, least: 2, most: 4 };
/** A receiver makes little garbage, and a small nursery keeps the daemon's memory flat. */
const RESOURCE_LIMITS = { maxYoungGenerationSizeMb: 3 };

function startThread(): Worker {
  const thread = new Worker(builtFile('service/worker.js'), { execArgv: [], resourceLimits: RESOURCE_LIMITS });
  // Each receiver listens while it is there. An error behind the last one must not end the daemon.
  return thread.setMaxListeners(0).on('error', () => undefined);
}

/** A receiver's place in a thread. */
export interface Seat {
  thread: Worker;
  /** Names the receiver in the thread's messages. */
  number: number;
  mode: string;
}

/** The threads of one radio. A few receivers have one each. More share as many as there are cores. */
export class ReceiverThreads {
  private readonly seats = new Set<Seat>();
  private readonly mostThreads: number;
  private nextNumber = 0;

  constructor(receivers: number) {
    const cores = availableParallelism();
    this.mostThreads = receivers <= THREADS.mostUnshared ? receivers : clamp(cores, THREADS.least, THREADS.most);
    // With no core to spare, V8's background compiler is starved by the slow code that it is to replace.
    if (receivers > Math.max(THREADS.least, cores)) setFlagsFromString('--no-concurrent-recompilation');
  }

  take(mode: string): Seat {
    const seat = { thread: this.threadFor(mode), number: this.nextNumber++, mode };
    this.seats.add(seat);
    return seat;
  }

  /** The last to leave a thread ends it. */
  async leave(seat: Seat): Promise<void> {
    this.seats.delete(seat);
    if (this.seatsIn(seat.thread).length === 0) await seat.thread.terminate();
  }

  private seatsIn(thread: Worker): Seat[] {
    return [...this.seats].filter((seat) => seat.thread === thread);
  }

  private threadFor(mode: string): Worker {
    const threads = [...new Set(Array.from(this.seats, ({ thread }) => thread))];
    if (threads.length < this.mostThreads) return startThread();
    // The emptiest, and of those one that has compiled this mode's code already.
    const burden = (thread: Worker): number => {
      const seats = this.seatsIn(thread);
      return seats.length - (seats.some((seat) => seat.mode === mode) ? 0.5 : 0);
    };
    return threads.reduce((best, thread) => (burden(thread) < burden(best) ? thread : best));
  }
}

import type { ReceiverStatus } from '../../common/status.js';
import { request, type ApiError } from './client.js';

const INTERVAL_MS = 1000;
const HIDDEN_INTERVAL_MS = 10_000;

export interface StationListener {
  receivers(statuses: ReceiverStatus[]): void;
  failed(error: ApiError): void;
}

/** Asks for every receiver's status, over and over. That is also how the page knows that the daemon is there. */
export class StationPoll {
  private timer: ReturnType<typeof setTimeout> | undefined;
  private busy = false;

  constructor(private readonly listener: StationListener) {}

  async now(): Promise<void> {
    if (this.busy) return;
    clearTimeout(this.timer);
    this.busy = true;
    const answer = await request<ReceiverStatus[]>('GET', 'receivers').catch((error: ApiError) => error);
    this.busy = false;
    // Whoever declined to give the token is not asked again every second.
    if (Array.isArray(answer) || answer.status !== 401)
      this.timer = setTimeout(() => void this.now(), document.hidden ? HIDDEN_INTERVAL_MS : INTERVAL_MS);
    if (Array.isArray(answer)) this.listener.receivers(answer);
    else this.listener.failed(answer);
  }
}

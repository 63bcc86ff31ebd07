const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 4000;
/** The daemon sends several times a second. A network that has gone closes nothing, so silence is the only sign. */
const SILENCE_MS = 6000;

export interface SocketListener {
  opened(): void;
  message(data: string | ArrayBuffer): void;
}

/** A WebSocket that connects again until it is closed. */
export class LastingSocket {
  private socket: WebSocket | null = null;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private retryMs = FIRST_RETRY_MS;

  /** `address` is asked each time, since the token in it may have changed. */
  constructor(
    private readonly address: () => URL,
    private readonly listener: SocketListener,
  ) {
    this.connect();
  }

  close(): void {
    clearTimeout(this.timer);
    if (!this.socket) return;
    this.socket.onopen = this.socket.onmessage = this.socket.onclose = null;
    this.socket.close();
    this.socket = null;
  }

  private connect(): void {
    const socket = (this.socket = new WebSocket(this.address().href.replace(/^http/, 'ws')));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => this.listener.opened();
    socket.onclose = () => this.retry();
    socket.onmessage = ({ data }: MessageEvent<string | ArrayBuffer>) => {
      this.retryMs = FIRST_RETRY_MS;
      this.expectMessage();
      this.listener.message(data);
    };
    this.expectMessage();
  }

  private expectMessage(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.retry(), SILENCE_MS);
  }

  private retry(): void {
    this.close();
    this.timer = setTimeout(() => this.connect(), this.retryMs);
    this.retryMs = Math.min(2 * this.retryMs, LONGEST_RETRY_MS);
  }
}

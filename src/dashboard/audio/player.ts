import type { StreamInfo } from '../../common/status.js';
import { streamUrl } from '../daemon/client.js';
import { LastingSocket } from '../daemon/lasting-socket.js';
import { button, setShown, setText } from '../widgets/dom.js';
import { PcmQueue } from './pcm-queue.js';

const WAV_HEADER_BYTES = 44;

/** Plays one programme at a time, and goes on while the page shows something else. */
export class Player {
  /** A stop button, shown while something plays. */
  readonly element = button('', () => this.stop(), { class: 'playing', hidden: '' });
  private playing: { receiver: string; id: string; socket: LastingSocket; queue: PcmQueue } | null = null;

  isPlaying(receiver: string, id: string): boolean {
    return this.playing?.receiver === receiver && this.playing.id === id;
  }

  toggle(receiver: string, stream: StreamInfo): void {
    const wasPlaying = this.isPlaying(receiver, stream.id);
    this.stop();
    if (wasPlaying || !stream.audio) return;
    const queue = new PcmQueue(stream.audio);
    let headerBytes = 0;
    const socket = new LastingSocket(() => streamUrl(receiver, stream), {
      opened: () => (headerBytes = WAV_HEADER_BYTES),
      message(bytes) {
        queue.push(new Int16Array(bytes as ArrayBuffer, headerBytes));
        headerBytes = 0;
      },
    });
    this.playing = { receiver, id: stream.id, socket, queue };
    setText(this.element, `Stop ${stream.title || stream.id}`);
    setShown(this.element, true);
  }

  private stop(): void {
    this.playing?.socket.close();
    this.playing?.queue.close();
    this.playing = null;
    setShown(this.element, false);
  }
}

import type { Constellation, Frame, ReceiverEvent, Spectrum, Stamp } from '../../common/records.js';
import type { ReceiverStatus } from '../../common/status.js';
import { addressOf } from './client.js';
import { LastingSocket } from './lasting-socket.js';

interface Topics {
  status: ReceiverStatus;
  events: ReceiverEvent & Stamp;
  frames: Frame & Stamp;
  constellation: Constellation;
  spectrum: Spectrum;
}

export type TopicHandlers = { [Topic in keyof Topics]?: (data: Topics[Topic]) => void };

/** Subscribes to the topics that have a handler. `opened` is called on every connection. */
export function subscribe(receiver: string, handlers: TopicHandlers, opened = (): void => undefined): LastingSocket {
  const path = `receivers/${receiver}/stream?topics=${Object.keys(handlers).join(',')}`;
  return new LastingSocket(() => addressOf(path), {
    opened,
    message(text) {
      const { topic, data } = JSON.parse(text as string) as { topic: keyof Topics; data: never };
      handlers[topic]?.(data);
    },
  });
}

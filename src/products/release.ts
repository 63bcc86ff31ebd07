import { MessageChannel, type MessagePort } from 'node:worker_threads';

let closedPort: MessagePort | undefined;

/**
 * Gives back the memory of a whole buffer now, and leaves it empty. The collector would let hundreds of megabytes of
 * pictures pile up first. Node 20 has no `ArrayBuffer.transfer`, but frees what is transferred to a closed port.
 */
export function release({ buffer }: Uint8Array): void {
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  if (buffer instanceof ArrayBuffer) closedPort.postMessage(null, [buffer]);
}

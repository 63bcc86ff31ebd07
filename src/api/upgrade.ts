import { IncomingMessage } from 'node:http';

/**
 * Node takes every request with an Upgrade header for a WebSocket. Java's HttpClient and `curl --http2` offer HTTP/2
 * that way, and must get a plain answer.
 */
export class WebSocketOnlyRequest extends IncomingMessage {
  declare private offered: boolean;

  get upgrade(): boolean {
    return this.offered && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean) {
    this.offered = offered;
  }
}

import { setTimeout as sleep } from 'node:timers/promises';
import { Type, type Static } from '@sinclair/typebox';
import type { FastifyInstance } from 'fastify';
import type { StreamInfo } from '../common/status.js';
import { listOf, printable } from '../common/text.js';
import { wavHeader } from '../common/wav-header.js';
import type { ReceiverService } from '../service/receiver-service.js';
import { HttpError } from './http-error.js';
import { whenGone } from './limits.js';
import { receiverNamed, ReceiverParams, RECEIVERS_PATH, type Receivers } from './lookup.js';
import { contentOf } from './openapi.js';

const KINDS = {
  audio: {
    extension: '.wav',
    contentType: 'audio/wav',
    summary: 'A programme as an endless WAV',
    backlogBytes: 512 * 1024,
  },
  ts: {
    extension: '.ts',
    contentType: 'video/mp2t',
    summary: 'An endless MPEG transport stream',
    backlogBytes: 8 * 2 ** 20,
  },
  data: {
    extension: '.bin',
    contentType: 'application/octet-stream',
    summary: "A DSR channel's programme bits, 22 in every three bytes",
    backlogBytes: 512 * 1024,
  },
} as const;

const Params = Type.Object({
  ...ReceiverParams.properties,
  file: Type.String({ description: "The stream's id and its extension" }),
});

/** A player that is started together with the daemon waits this long for the first streams. */
const PATIENCE_MS = 5000;

interface Client {
  backlogBytes(): number;
  send(bytes: Uint8Array): void;
  cutOff(): void;
  end(): void;
}

const copies = new WeakMap<Uint8Array, Uint8Array>();

/** A chunk shares its memory with every other stream's, which a backlog would keep alive. All backlogs share one copy. */
function copyOf(bytes: Uint8Array): Uint8Array {
  const copy = copies.get(bytes) ?? new Uint8Array(bytes);
  copies.set(bytes, copy);
  return copy;
}

function fileOf({ kind, id }: StreamInfo): string {
  return id + KINDS[kind].extension;
}

async function findStream(receiver: ReceiverService, kind: StreamInfo['kind'], file: string): Promise<StreamInfo> {
  const mayYetCome = (): boolean =>
    receiver.status().streams.length === 0 && !['ended', 'failed'].includes(receiver.status().state);
  for (let waitedMs = 0; waitedMs < PATIENCE_MS && mayYetCome(); waitedMs += 50)
    await sleep(50, undefined, { ref: false });
  const streams = receiver.status().streams.filter((stream) => stream.kind === kind);
  const stream = streams.find((candidate) => fileOf(candidate) === file.toLowerCase());
  if (stream) return stream;
  const choice =
    streams.length > 0
      ? `Choose ${listOf(streams.map(fileOf))}.`
      : 'It has none of that kind now; check its mode, and that it is locked.';
  throw new HttpError(404, `The receiver "${receiver.config.id}" has no stream ${printable(file)}. ${choice}`);
}

/** Returns the function that ends it. A client that does not read loses its connection, and costs no one else. */
function feed(receiver: ReceiverService, wanted: StreamInfo, client: Client): () => void {
  if (wanted.audio) client.send(wavHeader(wanted.audio));
  const stopChunks = receiver.subscribe('chunk', ({ stream, bytes }) => {
    if (stream.id !== wanted.id || stream.kind !== wanted.kind) return;
    if (client.backlogBytes() > KINDS[stream.kind].backlogBytes) client.cutOff();
    else client.send(client.backlogBytes() > 0 ? copyOf(bytes) : bytes);
  });
  // A player would wait for ever at the end of a recording.
  const stopStatus = receiver.subscribe('status', ({ state }) => {
    if (state !== 'ended') return;
    stop();
    client.end();
  });
  const stop = (): void => {
    stopChunks();
    stopStatus();
  };
  return stop;
}

/** The payload as endless streams, over HTTP and WebSocket alike, and the playlist of them. */
export function streamRoutes(app: FastifyInstance, receivers: Receivers): void {
  const found = new WeakMap<object, StreamInfo>();
  for (const kind of Object.keys(KINDS) as StreamInfo['kind'][]) {
    app.route<{ Params: Static<typeof Params> }>({
      method: 'GET',
      url: `${RECEIVERS_PATH}/:id/${kind}/:file`,
      config: { endless: true },
      schema: {
        summary: `${KINDS[kind].summary}; as a WebSocket, the same bytes`,
        params: Params,
        response: { 200: contentOf(KINDS[kind].contentType, 'The stream, from now on') },
      },
      async preHandler(request) {
        found.set(request, await findStream(receiverNamed(receivers, request.params.id), kind, request.params.file));
      },
      handler(request, reply) {
        const { raw } = reply.hijack();
        raw.writeHead(200, { 'content-type': KINDS[kind].contentType }).flushHeaders();
        if (request.method === 'HEAD' || request.socket.destroyed) return void raw.end();
        const receiver = receiverNamed(receivers, request.params.id);
        const client: Client = {
          backlogBytes: () => raw.writableLength,
          send: (bytes) => raw.write(bytes),
          cutOff: () => request.socket.destroy(),
          end: () => raw.end(),
        };
        whenGone(request, reply, feed(receiver, found.get(request) as StreamInfo, client));
      },
      wsHandler(socket, request) {
        const client: Client = {
          backlogBytes: () => socket.bufferedAmount,
          send: (bytes) => socket.send(bytes),
          cutOff: () => socket.terminate(),
          end: () => socket.close(1000, 'The samples have ended.'),
        };
        socket.on('close', feed(receiverNamed(receivers, request.params.id), found.get(request) as StreamInfo, client));
      },
    });
  }

  app.get(
    '/api/v1/playlist.m3u',
    {
      schema: {
        summary: 'Every audio and transport stream, for a player',
        response: { 200: contentOf('audio/x-mpegurl', 'The playlist') },
      },
    },
    (request, reply) => {
      const query = request.queryToken === null ? '' : `?token=${encodeURIComponent(request.queryToken)}`;
      const entries = receivers.flatMap((receiver) => {
        const { id, streams } = receiver.status();
        return streams
          .filter(({ kind }) => kind !== 'data')
          .map(
            (stream) =>
              `#EXTINF:-1,${printable(`${id} ${stream.id} ${stream.title}`.trim())}\n${request.protocol}://${request.host}${RECEIVERS_PATH}/${id}/${stream.kind}/${fileOf(stream)}${query}\n`,
          );
      });
      return reply.type('audio/x-mpegurl; charset=utf-8').send(`#EXTM3U\n${entries.join('')}`);
    },
  );
}

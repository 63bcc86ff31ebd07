import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { isRead } from './access.js';
import { HttpError } from './http-error.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Its clients stay connected, and count against `LIMITS.streamClients`. */
    endless?: boolean;
  }
}

export const LIMITS = {
  bodyBytes: 4096,
  /** WebSockets and HTTP streams together. */
  streamClients: 256,
  connections: 1024,
  /** From one address, in `changeWindowSeconds`. */
  changes: 200,
  changeWindowSeconds: 5,
  /** To send a request in. */
  requestSeconds: 10,
  /** What a WebSocket client sends is ignored. */
  messageBytes: 1024,
} as const;

/** Calls back once, when the reply is over. One that is queued behind another hears nothing of its connection. */
export function whenGone({ socket }: FastifyRequest, { raw }: FastifyReply, callback: () => void): void {
  if (socket.destroyed) return callback();
  let called = false;
  const gone = (): void => {
    socket.off('close', gone);
    if (!called) callback();
    called = true;
  };
  socket.once('close', gone);
  raw.once('close', gone);
}

function limitStreamClients(app: FastifyInstance): void {
  let clients = 0;
  app.addHook('onRequest', (request, reply, done) => {
    if (!request.routeOptions.config.endless) return done();
    if (clients >= LIMITS.streamClients)
      return done(
        new HttpError(503, `The daemon has ${clients} stream clients, which is the most it takes. Close one first.`),
      );
    clients++;
    whenGone(request, reply, () => clients--);
    done();
  });
  // Each ping is answered, and the answers would pile up for a client that never reads.
  app.websocketServer.on('connection', (socket) => {
    let unsentPongs = 0;
    socket.on('ping', (data) => {
      if (++unsentPongs > 1000) socket.terminate();
      else socket.pong(data, false, () => unsentPongs--);
    });
  });
}

/** Limits the clients, and the rate of changes. Fastify's own options hold the rest. */
export async function enforceLimits(app: FastifyInstance): Promise<void> {
  app.server.maxConnections = LIMITS.connections;
  limitStreamClients(app);
  await app.register(rateLimit, { global: false });
  const limitChanges = app.rateLimit({
    max: LIMITS.changes,
    timeWindow: 1000 * LIMITS.changeWindowSeconds,
    errorResponseBuilder: (_request, { after }) =>
      new HttpError(
        429,
        `At most ${LIMITS.changes} changes are taken in ${LIMITS.changeWindowSeconds} seconds. Try again in ${after}.`,
      ),
  });
  app.addHook('onRequest', async (request, reply) => {
    if (!isRead(request)) await limitChanges.call(app, request, reply);
  });
}

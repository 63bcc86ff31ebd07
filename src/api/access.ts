import { createHash, timingSafeEqual } from 'node:crypto';
import { BlockList, isIP, isIPv6 } from 'node:net';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { UsageError } from '../common/errors.js';
import type { ServerConfig } from '../config/schema.js';
import { HttpError } from './http-error.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    /** Served without the token even by a private daemon. */
    open?: boolean;
  }
  interface FastifyRequest {
    /** What a read gave as `?token=`. It is taken out of the query, so no route or error message sees it. */
    queryToken: string | null;
  }
}

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

const SET_A_TOKEN = 'Set PHASELOCK_TOKEN, or server.token in the configuration';

function isLoopback(name: string): boolean {
  const address = name.replace(/^\[(.*)\]$/, '$1');
  if (isIP(address)) return LOOPBACK.check(address, isIPv6(address) ? 'ipv6' : 'ipv4');
  return /^([\w-]+\.)*localhost\.?$/i.test(name);
}

export function listensOnLoopback(app: FastifyInstance): boolean {
  return app.addresses().every((bound) => typeof bound === 'object' && isLoopback(bound.address));
}

export function isRead({ method }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD';
}

/** Digests are of one length, so the comparison gives away neither the token nor its length. */
function sameToken(given: string, token: string): boolean {
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  return timingSafeEqual(digest(given), digest(token));
}

/** Programs send no Origin. Browsers send it with every change and WebSocket, and no page can forge it. */
function fromAnotherPage({ headers: { origin, host } }: FastifyRequest): boolean {
  return origin !== undefined && origin.replace(/^https?:\/\//i, '').toLowerCase() !== host?.toLowerCase();
}

function takeToken(request: FastifyRequest): string | null {
  if (isRead(request)) {
    const query = request.query as Record<string, unknown>;
    if (typeof query.token === 'string') request.queryToken = query.token;
    delete query.token;
  }
  return /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? request.queryToken;
}

function checkSettings({ token, private: isPrivate }: ServerConfig): void {
  if (isPrivate && token === undefined)
    throw new UsageError(`server.private asks for a token, and none is set. ${SET_A_TOKEN}.`);
  if (token !== undefined && !/^[ -~]+$/.test(token))
    throw new UsageError('The token has characters that an HTTP header cannot carry. Use printable ASCII only.');
}

/** Decides who may read and who may change. Throws a UsageError for settings that would let no one in. */
export function guardAccess(app: FastifyInstance, config: ServerConfig): void {
  checkSettings(config);
  const { token } = config;
  let loopback: boolean | undefined;

  const refusalOf = (request: FastifyRequest): HttpError | undefined => {
    loopback ??= listensOnLoopback(app);
    const given = takeToken(request);
    const trusted = token !== undefined && given !== null && sameToken(given, token);
    const read = isRead(request);
    // A web page can point a name of its own at 127.0.0.1. That gains it nothing where all needs the token.
    if (loopback && !config.private && !isLoopback(request.hostname) && request.hostname !== config.host)
      return new HttpError(
        403,
        'This daemon answers only to loopback names. Use 127.0.0.1 or localhost; behind a proxy, set server.private and a token.',
      );
    if (trusted) return undefined;
    if ((!read || request.ws) && fromAnotherPage(request))
      return new HttpError(403, "Changes and WebSockets from another page are refused. Use the daemon's own page.");
    const needsToken = read ? config.private && !request.routeOptions.config.open : !loopback || token !== undefined;
    if (!needsToken) return undefined;
    if (token === undefined)
      return new HttpError(403, `Changes need a token on this address, and none is set. ${SET_A_TOKEN}, and restart.`);
    const how = `"Authorization: Bearer TOKEN"${read ? ', or as ?token=TOKEN' : ''}`;
    return new HttpError(401, `The token is ${given === null ? 'missing' : 'wrong'}. Send the daemon's as ${how}.`);
  };

  app.decorateRequest('queryToken', null);
  app.addHook('onRequest', (request, reply, done) => {
    const refusal = refusalOf(request);
    if (refusal?.statusCode === 401) reply.header('www-authenticate', 'Bearer realm="phaselock"');
    done(refusal);
  });
}

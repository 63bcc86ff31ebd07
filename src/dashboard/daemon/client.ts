import type { StreamInfo } from '../../common/status.js';
import { askForToken, token } from './token.js';

/** A daemon that has been silent for this long counts as gone. */
const PATIENCE_MS = 5000;
const CONTENT_TIMEOUT_MS = 60_000;
const EXTENSIONS: Record<StreamInfo['kind'], string> = { audio: 'wav', ts: 'ts', data: 'bin' };

/** `status` is null when no answer came. */
export class ApiError extends Error {
  constructor(
    readonly status: number | null,
    message: string,
  ) {
    super(message);
  }
}

/** Learnt from a refusal. Until then the token stays out of addresses, which get copied and passed on. */
let readsNeedToken = false;

/** Relative to the page, so that it works below a reverse proxy's path too. */
const urlOf = (path: string): URL => new URL(`api/v1/${path}`, document.baseURI);

/** For a link or a WebSocket, which cannot carry a header. */
export function addressOf(path: string): URL {
  const url = urlOf(path);
  if (readsNeedToken) url.searchParams.set('token', token.get() ?? '');
  return url;
}

/** For a `url` in one of the daemon's lists. */
export const addressOfListed = (url: string): string => addressOf(url.replace('/api/v1/', '')).href;

/** A picture or a text. Throws if it cannot be had. */
export async function fetchContent(path: string): Promise<Blob> {
  const response = await fetch(addressOf(path), { signal: AbortSignal.timeout(CONTENT_TIMEOUT_MS) });
  if (!response.ok) throw new ApiError(response.status, response.statusText);
  return response.blob();
}

export function streamUrl(receiver: string, { kind, id }: Pick<StreamInfo, 'kind' | 'id'>): URL {
  return addressOf(`receivers/${receiver}/${kind}/${encodeURIComponent(id)}.${EXTENSIONS[kind]}`);
}

async function send(method: string, path: string, body: object | undefined, bearer: string | null): Promise<unknown> {
  const headers = new Headers(body && { 'content-type': 'application/json' });
  if (bearer !== null) headers.set('authorization', `Bearer ${bearer}`);
  // The limit ends with the headers: an hour of history may take long on a slow link.
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), PATIENCE_MS);
  const options: RequestInit = { method, headers, body: JSON.stringify(body), cache: 'no-store' };
  const response = await fetch(urlOf(path), { ...options, signal: patience.signal }).catch(() => null);
  clearTimeout(timer);
  const answer = (await response?.json().catch(() => null)) as { message?: string } | null | undefined;
  if (response?.ok && answer) return answer;
  // What is not the daemon's JSON is a proxy's word that it cannot reach the daemon.
  if (!response || !answer?.message) throw new ApiError(null, 'The daemon does not answer.');
  throw new ApiError(response.status, answer.message);
}

/** Asks for the token when the daemon wants it, and tries again. Throws an ApiError. */
export async function request<Answer>(method: string, path: string, body?: object): Promise<Answer> {
  for (;;) {
    const bearer = method !== 'GET' || readsNeedToken ? token.get() : null;
    try {
      return (await send(method, path, body, bearer)) as Answer;
    } catch (error) {
      if (!(error instanceof ApiError) || error.status !== 401) throw error;
      readsNeedToken ||= method === 'GET';
      if (token.get() === bearer) token.set(null);
      if (token.get() === null && !(await askForToken(bearer !== null))) throw error;
    }
  }
}

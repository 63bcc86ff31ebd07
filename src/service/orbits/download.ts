import { codeOf, messageOf } from '../../common/errors.js';
import { packageVersion } from '../../common/package-files.js';
import { decodeText } from '../../common/text-file.js';
import { LARGEST_ELEMENTS_BYTES } from '../../sky/elements.js';

/** `offline`: no request left this machine. `unanswered`: one may have. `refused`: the answer was not what was asked for. */
export const FAILURES = ['offline', 'unanswered', 'refused'] as const;
export type Failure = (typeof FAILURES)[number];

export class DownloadError extends Error {
  constructor(
    readonly failure: Failure,
    message: string,
  ) {
    super(message);
  }
}

const OFFLINE_CODES = ['ENOTFOUND', 'EAI_AGAIN', 'ENETUNREACH', 'ENETDOWN'];

async function textOf(response: Response): Promise<string> {
  if (response.status !== 200) throw new DownloadError('refused', `The server answered HTTP ${response.status}.`);
  const pieces: Uint8Array[] = [];
  let length = 0;
  for await (const piece of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    length += piece.length;
    if (length > LARGEST_ELEMENTS_BYTES)
      throw new DownloadError('refused', `The answer is over ${LARGEST_ELEMENTS_BYTES / 2 ** 20} MiB.`);
    pieces.push(piece);
  }
  return decodeText(Buffer.concat(pieces));
}

export interface DownloadOptions {
  /** For the whole of it, so that a trickle ends too. */
  timeoutMs: number;
  followRedirects: boolean;
  stop: AbortSignal;
}

/** One request, never repeated. Throws a DownloadError. */
export async function download(url: URL, { timeoutMs, followRedirects, stop }: DownloadOptions): Promise<string> {
  const request = new AbortController();
  const abort = (): void => request.abort();
  const timer = setTimeout(abort, stop.aborted ? 0 : timeoutMs);
  stop.addEventListener('abort', abort);
  try {
    const headers = { 'user-agent': `phaselock/${packageVersion()}` };
    const redirect = followRedirects ? 'follow' : 'manual';
    return await textOf(await fetch(url, { headers, redirect, signal: request.signal }));
  } catch (error) {
    if (error instanceof DownloadError) throw error;
    if (stop.aborted) throw new DownloadError('unanswered', 'The download was interrupted.');
    if (request.signal.aborted) throw new DownloadError('unanswered', `No answer came in ${timeoutMs / 1000} s.`);
    const cause = error instanceof Error ? (error.cause ?? error) : error;
    const code = codeOf(cause);
    const failure = OFFLINE_CODES.includes(code ?? '') ? 'offline' : 'unanswered';
    throw new DownloadError(failure, `The connection failed (${code ?? messageOf(cause)}).`);
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', abort);
    abort();
  }
}

import { Worker } from 'node:worker_threads';
import { builtFile } from '../../common/package-files.js';
import type { Excerpt } from '../../pipeline/measure/survey/signal.js';
import type { Attempt } from './attempts.js';
import type { TriedCarrier } from './trials.js';

export interface SurveyJob {
  /** Its bytes are handed over, and must have a buffer of their own. */
  excerpt: Excerpt;
  /** The CPU time that trying modes may take. */
  trialSeconds: number;
  /** Whether to give way to every other thread. */
  background: boolean;
}

export type SurveyMessage = { trying: Attempt } | { carriers: TriedCarrier[] };

/** Surveys an excerpt in a thread that ends with it. Resolves with null if it is stopped first. */
export async function surveyInThread(
  job: SurveyJob,
  stop: AbortSignal,
  onAttempt?: (attempt: Attempt) => void,
): Promise<TriedCarrier[] | null> {
  if (stop.aborted) return null;
  const thread = new Worker(builtFile('service/survey/worker.js'), {
    workerData: job,
    transferList: [job.excerpt.bytes.buffer as ArrayBuffer],
    execArgv: [],
  });
  const terminate = (): void => void thread.terminate();
  stop.addEventListener('abort', terminate);
  return new Promise((resolve, reject) => {
    let carriers: TriedCarrier[] | null = null;
    thread.on('message', (message: SurveyMessage) => {
      if ('trying' in message) onAttempt?.(message.trying);
      else carriers = message.carriers;
    });
    thread.on('error', reject);
    thread.on('exit', () => {
      stop.removeEventListener('abort', terminate);
      resolve(carriers);
    });
  });
}

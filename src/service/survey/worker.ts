// The survey's thread: it examines one excerpt, tries the modes on what it finds, and ends.
import { constants, setPriority } from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { surveyBand } from '../../pipeline/measure/survey/survey.js';
import type { SurveyJob, SurveyMessage } from './thread.js';
import { tryModes } from './trials.js';

const { excerpt, trialSeconds, background } = workerData as SurveyJob;
const post = (message: SurveyMessage): void => parentPort?.postMessage(message);

// Only Linux keeps a priority for each thread. Elsewhere this would slow the receivers too.
if (background && process.platform === 'linux') setPriority(constants.priority.PRIORITY_LOW);
post({ carriers: tryModes(excerpt, surveyBand(excerpt), trialSeconds, (trying) => post({ trying })) });

import { listOf } from '../../common/text.js';
import type { OutputConfig } from '../../config/output-schema.js';
import { SettingError } from '../../config/read-value.js';
import type { Config } from '../../config/schema.js';
import type { Gives } from '../../pipeline/mode.js';
import { modeNamed } from '../../pipeline/modes/index.js';
import { FilesOutput } from './files.js';
import { FrameServer } from './frame-server.js';
import { openFramesOutput } from './frames.js';
import { KISS } from './kiss.js';
import { NANOMSG } from './nanomsg.js';
import type { Output } from './output.js';
import { UdpOutput } from './udp.js';

const FRAMES = { payload: 'frames', givenBy: ({ frames }: Gives) => frames === true };

/** What each output takes. */
const NEEDS: Record<OutputConfig['type'], { payload: string; givenBy(gives: Gives): boolean }> = {
  files: { payload: 'anything', givenBy: () => true },
  udp: { payload: 'a transport stream', givenBy: ({ streams = [] }) => streams.includes('ts') },
  kiss: FRAMES,
  frames: FRAMES,
  nanomsg: FRAMES,
};

/** Refuses an output that its receiver's mode would never give anything to. It opens nothing. */
export function checkOutputs({ receivers }: Config): void {
  receivers.forEach(({ mode, outputs }, receiver) => {
    const fitting = Object.entries(NEEDS).flatMap(([type, needs]) =>
      needs.givenBy(modeNamed(mode).gives) ? type : [],
    );
    outputs.forEach(({ type }, output) => {
      if (fitting.includes(type)) return;
      throw new SettingError(
        ['receivers', receiver, 'outputs', output, 'type'],
        `cannot be ${type}, which takes ${NEEDS[type].payload}, and the mode ${mode} gives none. Choose ${listOf(fitting)}.`,
      );
    });
  });
}

/** Throws a UsageError if the output cannot be opened. */
export async function openOutput(config: OutputConfig, gives: Gives = {}): Promise<Output> {
  switch (config.type) {
    case 'files':
      return FilesOutput.open(config.directory, 'keep', gives.frameFile, { resumes: true });
    case 'udp':
      return UdpOutput.open(config);
    case 'kiss':
      return FrameServer.open(KISS, config);
    case 'nanomsg':
      return FrameServer.open(NANOMSG, config);
    case 'frames':
      return openFramesOutput(config.path);
  }
}

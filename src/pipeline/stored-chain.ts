import { UsageError } from '../common/errors.js';
import type { Constellation, PayloadSink } from '../common/records.js';
import type { StoredFormat } from '../common/samples.js';
import { blankSiteFindings } from '../common/site.js';
import { listOf } from '../common/text.js';
import type { InputChain, InputReport, SampleSettings } from './chain-bank.js';
import { Workspace } from './kernels/workspace.js';
import type { Mode, StoredForm, StoredReader } from './mode.js';
import { MODES, modeNamed } from './modes/index.js';

const TITLES = { cadu: 'CADU frames', vcdu: 'bare frames', soft: 'soft symbols' };

/** Throws a UsageError if the mode does not take this format. */
export function storedFormOf(mode: Mode, format: StoredFormat): StoredForm<Record<string, unknown>> {
  const form = mode.reads?.[format];
  if (form) return form;
  const able = MODES.filter(({ reads }) => reads?.[format]).map(({ name }) => name);
  throw new UsageError(
    `The mode ${mode.name} does not read ${TITLES[format]}. Choose the mode ${listOf(able)}, or give the --format of the samples.`,
  );
}

/** Runs a mode on frames or soft symbols that another program has stored. There is no signal to tune or to plot. */
export class StoredChain implements InputChain {
  private readonly reader: StoredReader;
  private readonly title: string;

  constructor(
    { mode: name, options, symbolRate }: Pick<SampleSettings, 'mode' | 'options' | 'symbolRate'>,
    private readonly format: StoredFormat,
    sink: PayloadSink,
  ) {
    const mode = modeNamed(name);
    const form = storedFormOf(mode, format);
    const bytesPerSecond = form.bytesPerSecond(symbolRate);
    this.reader = form.createReader({ workspace: new Workspace(), symbolRate, sink, bytesPerSecond }, options);
    this.title = mode.title;
  }

  push(bytes: Uint8Array): void {
    this.reader.push(bytes);
  }

  finish(): void {
    this.reader.finish();
  }

  status(): InputReport {
    const unmeasured = { levelDbfs: null, clippedRatio: null, warnings: [], site: blankSiteFindings() };
    return { ...this.reader.status(), ...unmeasured, placementIndex: 0 };
  }

  explainSearch(): string {
    return `No ${this.title} frames in this file of ${TITLES[this.format]}. Check the mode, and --format: cadu has 1,024 bytes a frame, vcdu 892, and soft a signed byte for each of I and Q.`;
  }

  constellation(): Constellation {
    return { groups: [] };
  }

  spectrum(): null {
    return null;
  }

  skip(): void {}

  retune(): void {}

  restart(): void {}
}

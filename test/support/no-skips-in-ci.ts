/** A vitest reporter: in CI, only missing captures excuse a skipped test. A missing program skips none there. */
export default class NoSkipsInCi {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    if (process.env.CI !== 'true' || !process.env.PHASELOCK_FIXTURES || skipped.length === 0) return;
    console.error(`Skipped, which CI does not allow:\n${skipped.map((test) => `  ${test.fullName}`).join('\n')}`);
    process.exitCode = 1;
  }
}

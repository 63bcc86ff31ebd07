/** A vitest reporter: in CI, a skipped test is a failure. */
export default class NoSkipsInCi {
  onTestRunEnd(modules) {
    const skipped = modules.flatMap((module) => [...module.children.allTests('skipped')]);
    if (process.env.CI !== 'true' || skipped.length === 0) return;
    console.error(`Skipped, which CI does not allow:\n${skipped.map((test) => `  ${test.fullName}`).join('\n')}`);
    process.exitCode = 1;
  }
}

export default function announceFixtures() {
  if (process.env.PHASELOCK_FIXTURES) return;
  console.log(
    'PHASELOCK_FIXTURES is not set: skipping the tests that need captures, emulated radios or other programs.',
  );
}

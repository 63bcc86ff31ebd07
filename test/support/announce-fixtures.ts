export default function announceFixtures() {
  if (!process.env.PHASELOCK_FIXTURES) console.log('PHASELOCK_FIXTURES is not set: skipping the tests on captures.');
}

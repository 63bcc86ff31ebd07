// One signal for each way through the tracking demodulator, about 2.5 dB above where it starts to lose blocks.
import { createLink } from '../../../support/link.js';

const ccsds = (modulation, esn0Db, symbolsAFrame) => ({
  mode: 'ccsds',
  options: { modulation },
  esn0Db,
  symbols: 25 * symbolsAFrame,
  blocksASymbol: 1 / symbolsAFrame,
});

export const SYMBOL_RATE = 400e3;
export const SIGNALS = {
  dsr: { mode: 'dsr', esn0Db: 12, symbols: 300e3, blocksASymbol: 8 / 320 },
  'isdb-s': { mode: 'isdb-s', esn0Db: 10, symbols: 3 * 8 * 39936, blocksASymbol: 48 / 39936 },
  bpsk: ccsds('bpsk', 1, 16384),
  qpsk: ccsds('qpsk', 4, 8192),
  oqpsk: ccsds('oqpsk', 4, 8192),
};
export const NAMES = Object.keys(SIGNALS);

export function linkOf(name, channel = {}, { options = {}, ...settings } = {}) {
  const signal = SIGNALS[name];
  const link = createLink({
    mode: signal.mode,
    sampleRate: 2 * SYMBOL_RATE,
    symbolRate: SYMBOL_RATE,
    options: { ...signal.options, ...options },
    channel: { esn0Db: signal.esn0Db, carrierOffsetHz: 5e3, clockOffsetPpm: 20, ...channel },
    ...settings,
  });
  const status = () => link.receiver.status();
  const passed = () => status().fec.blocks - status().fec.failed;
  /** Runs for the signal's length, and gives the blocks that passed their check over those sent meanwhile. */
  const deliveredShare = () => {
    const before = passed();
    link.run(signal.symbols / SYMBOL_RATE);
    return (passed() - before) / (signal.symbols * signal.blocksASymbol);
  };
  /** Long enough for the first blocks to be on their way. */
  const leadIn = () => link.run((name === 'isdb-s' ? 400e3 : 40e3) / SYMBOL_RATE);
  return { ...link, status, deliveredShare, leadIn };
}

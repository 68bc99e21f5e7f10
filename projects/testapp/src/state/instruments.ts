export interface Instrument {
  readonly id: number;
  readonly symbol: string;
  readonly sector: string;
  readonly open: number;
  readonly price: number;
  readonly volume: number;
}

const SECTORS = ['Energy', 'Finance', 'Health', 'Industry', 'Materials', 'Retail', 'Technology'];

/** Made-up instruments, the same on every load. */
export function createInstruments(count: number): Instrument[] {
  return Array.from({ length: count }, (_, id) => {
    // A multiplier that shares no factor with 26 gives each id its own four letters.
    const code = ((id + 1) * 104_729) % 26 ** 4;
    const letters = [3, 2, 1, 0].map((place) => 65 + (Math.floor(code / 26 ** place) % 26));
    const open = 20 + (code % 40_000) / 100;
    const symbol = String.fromCharCode(...letters);
    return {
      id,
      symbol,
      sector: SECTORS[(code % 11) % SECTORS.length],
      open,
      price: open,
      volume: code % 90_000,
    };
  });
}

export function nextPrice(price: number): number {
  return Math.round(price * (1 + (Math.random() - 0.5) / 200) * 100) / 100;
}

export function trade(instrument: Instrument): Instrument {
  const volume = instrument.volume + Math.ceil(Math.random() * 500);
  return { ...instrument, price: nextPrice(instrument.price), volume };
}

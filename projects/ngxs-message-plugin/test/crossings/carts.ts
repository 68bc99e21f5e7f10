import { areUnique, sum } from './helpers';
import type { Shape } from './shape';

interface Line {
  productId: string;
  price: number;
  quantity: number;
}

const PRICES: Record<string, number> = { tea: 4, mug: 9, pot: 25, tray: 12 };

function lineOf(productId: string, quantity: number): Line {
  return { productId, price: PRICES[productId], quantity };
}

function withQuantity(lines: Line[], productId: string, quantity: number): Line[] {
  return lines.map((line) => (line.productId === productId ? { ...line, quantity } : line));
}

function withProduct(lines: Line[], productId: string, quantity: number): Line[] {
  const existing = lines.find((line) => line.productId === productId);
  return existing
    ? withQuantity(lines, productId, existing.quantity + quantity)
    : [...lines, lineOf(productId, quantity)];
}

function withoutProduct(lines: Line[], productId: string): Line[] {
  return lines.filter((line) => line.productId !== productId);
}

function hasOneLinePerProduct({ lines }: { lines: Line[] }): boolean {
  return areUnique(lines.map((line) => line.productId));
}

const cart: Shape<{ lines: Line[]; coupon: string | null }> = {
  name: 'cart',
  initial: { lines: [lineOf('tea', 2), lineOf('mug', 1)], coupon: null },
  handlers: {
    addPot: (s) => ({ ...s, lines: withProduct(s.lines, 'pot', 1) }),
    addTwoPots: (s) => ({ ...s, lines: withProduct(s.lines, 'pot', 2) }),
    addTray: (s) => ({ ...s, lines: withProduct(s.lines, 'tray', 1) }),
    addMoreTea: (s) => ({ ...s, lines: withProduct(s.lines, 'tea', 1) }),
    setTeaQuantity: (s) => ({ ...s, lines: withQuantity(s.lines, 'tea', 5) }),
    removeTea: (s) => ({ ...s, lines: withoutProduct(s.lines, 'tea') }),
    applyCoupon: (s) => ({ ...s, coupon: 'SPRING' }),
    empty: () => ({ lines: [], coupon: null }),
  },
  invariants: {
    'a product has one line': hasOneLinePerProduct,
    "a line has its product's price": (s) =>
      s.lines.every((line) => line.price === PRICES[line.productId]),
  },
};

interface Variant {
  id: string;
  size: string;
  quantity: number;
}

const isVariant = (item: Variant, id: string, size: string) => item.id === id && item.size === size;

const updateVariant = (id: string, size: string, patch: Partial<Variant>) => (items: Variant[]) =>
  items.map((item) => (isVariant(item, id, size) ? { ...item, ...patch } : item));

const removeVariant = (id: string, size: string) => (items: Variant[]) =>
  items.filter((item) => !isVariant(item, id, size));

const addVariant = (id: string, size: string, quantity: number) => (items: Variant[]) => {
  const existing = items.find((item) => isVariant(item, id, size));
  return existing
    ? updateVariant(id, size, { quantity: existing.quantity + quantity })(items)
    : [...items, { id, size, quantity }];
};

const STOCK: Record<string, number> = { S: 5, M: 2, L: 4 };

const cartWithVariants: Shape<Variant[]> = {
  name: 'cart with variants',
  initial: [
    { id: 'shirt', size: 'S', quantity: 1 },
    { id: 'shirt', size: 'M', quantity: 1 },
    { id: 'cap', size: 'M', quantity: 1 },
  ],
  handlers: {
    removeSmall: removeVariant('shirt', 'S'),
    removeMedium: removeVariant('shirt', 'M'),
    setSmallQuantity: updateVariant('shirt', 'S', { quantity: 3 }),
    setMediumQuantity: updateVariant('shirt', 'M', { quantity: 2 }),
    addLarge: addVariant('shirt', 'L', 1),
    addSmallCap: addVariant('cap', 'S', 1),
    exchangeMediumForLarge: [removeVariant('shirt', 'M'), addVariant('shirt', 'L', 2)],
    removeCaps: (items) => items.filter((item) => item.id !== 'cap'),
  },
  invariants: {
    'a variant has one line': (items) => areUnique(items.map(({ id, size }) => `${id} ${size}`)),
    'no line exceeds the stock': (items) =>
      items.every((item) => item.quantity <= STOCK[item.size]),
  },
};

interface Order {
  lines: Line[];
  total: number;
  note: string;
  giftWrap: boolean;
}

function totalOf(lines: Line[]): number {
  return sum(lines.map((line) => line.price * line.quantity));
}

function withLines(order: Order, lines: Line[]): Order {
  return { ...order, lines, total: totalOf(lines) };
}

/** No merge of states can keep a stored total when both windows change what it sums. */
const cartWithTotal: Shape<Order> = {
  name: 'cart with a stored total',
  initial: { lines: [lineOf('tea', 2), lineOf('mug', 1)], total: 17, note: '', giftWrap: false },
  handlers: {
    addPot: (s) => withLines(s, withProduct(s.lines, 'pot', 1)),
    addMug: (s) => withLines(s, withProduct(s.lines, 'mug', 1)),
    setTeaQuantity: (s) => withLines(s, withQuantity(s.lines, 'tea', 3)),
    removeMug: [
      (s) => ({ ...s, lines: withoutProduct(s.lines, 'mug') }),
      (s) => ({ ...s, total: totalOf(s.lines) }),
    ],
    empty: (s) => withLines(s, []),
    writeNote: (s) => ({ ...s, note: 'Leave at the door' }),
    wrap: (s) => ({ ...s, giftWrap: true }),
  },
  invariants: {
    'a product has one line': hasOneLinePerProduct,
    'the total is the sum of the lines': (s) => s.total === totalOf(s.lines),
  },
};

export const cartShapes: Shape[] = [cart, cartWithVariants, cartWithTotal];

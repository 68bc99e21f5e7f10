import { haveSameMembers } from './helpers';
import type { Shape } from './shape';

type Request =
  | { status: 'idle' }
  | { status: 'loading' }
  | { status: 'loaded'; data: { title: string; views: number }; stale: boolean }
  | { status: 'failed'; error: string };

const REQUEST_FIELDS = {
  idle: ['status'],
  loading: ['status'],
  loaded: ['status', 'data', 'stale'],
  failed: ['status', 'error'],
};

const request: Shape<Request> = {
  name: 'request status',
  initial: { status: 'loaded', data: { title: 'Sales', views: 3 }, stale: false },
  handlers: {
    load: () => ({ status: 'loading' }),
    fail: () => ({ status: 'failed', error: 'Timed out' }),
    reset: () => ({ status: 'idle' }),
    reloadFromCache: [
      () => ({ status: 'loading' }),
      () => ({ status: 'loaded', data: { title: 'Sales', views: 8 }, stale: false }),
    ],
    retitle: (s) => (s.status === 'loaded' ? { ...s, data: { ...s.data, title: 'Revenue' } } : s),
    markStale: (s) => (s.status === 'loaded' ? { ...s, stale: true } : s),
  },
  invariants: {
    'the fields are those of the status': (s) =>
      haveSameMembers(Object.keys(s), REQUEST_FIELDS[s.status]),
  },
};

interface Checkout {
  payment:
    | { type: 'card'; last4: string; remember?: boolean }
    | { type: 'paypal'; email: string }
    | { type: 'transfer'; iban: string };
  delivery: { kind: 'courier'; street: string; floor?: number } | { kind: 'pickup'; store: string };
}

const ALLOWED_FIELDS = {
  card: ['type', 'last4', 'remember'],
  paypal: ['type', 'email'],
  transfer: ['type', 'iban'],
  courier: ['kind', 'street', 'floor'],
  pickup: ['kind', 'store'],
};

function hasOnly(value: object, fields: string[]): boolean {
  return Object.keys(value).every((field) => fields.includes(field));
}

const checkout: Shape<Checkout> = {
  name: 'checkout options',
  initial: {
    payment: { type: 'card', last4: '4242' },
    delivery: { kind: 'courier', street: '1 Elm Road' },
  },
  handlers: {
    payByPaypal: (s) => ({ ...s, payment: { type: 'paypal', email: 'ada@example.com' } }),
    payByTransfer: (s) => ({ ...s, payment: { type: 'transfer', iban: 'DE02' } }),
    useAnotherCard: (s) => ({ ...s, payment: { type: 'card', last4: '1881' } }),
    rememberCard: (s) =>
      s.payment.type === 'card' ? { ...s, payment: { ...s.payment, remember: true } } : s,
    pickUp: (s) => ({ ...s, delivery: { kind: 'pickup', store: 'Central' } }),
    changeStreet: (s) => ({ ...s, delivery: { kind: 'courier', street: '9 Oak Lane' } }),
    addFloor: (s) =>
      s.delivery.kind === 'courier' ? { ...s, delivery: { ...s.delivery, floor: 3 } } : s,
  },
  invariants: {
    'the payment has only the fields of its type': ({ payment }) =>
      hasOnly(payment, ALLOWED_FIELDS[payment.type]),
    'the delivery has only the fields of its kind': ({ delivery }) =>
      hasOnly(delivery, ALLOWED_FIELDS[delivery.kind]),
  },
};

export const unionShapes: Shape[] = [request, checkout];

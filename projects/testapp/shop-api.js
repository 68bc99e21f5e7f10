// The server behind the demo's shop. It has no accounts, and keeps its orders in memory.
import { randomUUID } from 'node:crypto';
import { json } from 'node:stream/consumers';

const PRODUCTS = [
  { sku: 'tea', name: 'Green tea', price: 4.5 },
  { sku: 'rye', name: 'Rye bread', price: 3.2 },
  { sku: 'fig', name: 'Fig jam', price: 5.9 },
  { sku: 'oat', name: 'Oat biscuits', price: 2.4 },
];

const DESCRIPTIONS = {
  tea: 'Loose leaves from the first harvest, in a tin of 100 g.',
  rye: 'A dark sourdough loaf, baked each morning.',
  fig: 'Whole figs and a little lemon, in a jar of 250 g.',
  oat: 'Twelve thin biscuits, with honey.',
};

const BLANK = /^[\s\p{Default_Ignorable_Code_Point}]*$/u;

function logIn({ user, password }) {
  if (BLANK.test(user)) return [422, {}];
  if (password !== 'open') return [401, {}];
  return [200, { user: user.trim() }];
}

const orderOfItem = new Map();

/** An item is sold once. A second tab, or a retry after a lost answer, gets the order that has it. */
function placeOrder({ items, note }) {
  if (items.length === 0) return [422, {}];
  const itemIds = items.map(({ id }) => id);
  const soldId = itemIds.find((id) => orderOfItem.has(id));
  if (soldId) return [200, orderOfItem.get(soldId)];

  const prices = items.map(({ product }) => PRODUCTS.find(({ sku }) => sku === product.sku).price);
  const total = prices.reduce((sum, price) => sum + price);
  const order = { id: randomUUID().slice(0, 8), itemIds, note, total };
  for (const id of itemIds) orderOfItem.set(id, order);
  return [201, order];
}

const detailRoutes = PRODUCTS.map((product) => [
  `GET /api/products/${product.sku}`,
  () => [200, { ...product, description: DESCRIPTIONS[product.sku] }],
]);

const ROUTES = new Map([
  ['GET /api/products', () => [200, PRODUCTS]],
  ...detailRoutes,
  ['POST /api/login', logIn],
  ['POST /api/orders', placeOrder],
]);

const notFound = () => [404, {}];

/** Answers the requests that are its own, and passes on the others. */
export async function shopApi(request, response, next) {
  if (!request.url.startsWith('/api/')) return next();
  const route = ROUTES.get(`${request.method} ${request.url}`) ?? notFound;
  const [status, body] = await (request.method === 'POST' ? json(request) : Promise.resolve())
    .then(route)
    .catch(() => [400, {}]);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

// The server behind the demo's shop. It remembers nothing.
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

const detailRoutes = PRODUCTS.map((product) => [
  `GET /api/products/${product.sku}`,
  () => [200, { ...product, description: DESCRIPTIONS[product.sku] }],
]);

const ROUTES = new Map(
  Object.entries({
    'GET /api/products': () => [200, PRODUCTS],
    ...Object.fromEntries(detailRoutes),
    'POST /api/login': ({ user, password }) => (password === 'open' ? [200, { user }] : [401, {}]),
    'POST /api/orders'({ lines }) {
      const total = lines.reduce((sum, { price, quantity }) => sum + price * quantity, 0);
      return total > 0 ? [201, { id: randomUUID().slice(0, 6), total }] : [422, {}];
    },
  }),
);

/** Answers the requests that are its own, and passes on the others. */
export async function shopApi(request, response, next) {
  const route = ROUTES.get(`${request.method} ${request.url}`);
  if (!route) return next();
  const [status, body] = await (request.method === 'POST' ? json(request) : Promise.resolve())
    .then(route)
    .catch(() => [400, {}]);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

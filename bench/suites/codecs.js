import { isDeepStrictEqual } from 'node:util';
import { Encoder } from 'cbor-x';
import { parse, stringify } from 'devalue';
import { bundleSize } from '../../scripts/bundle-size.js';
import { bytes, load, median, ms, table } from '../support.js';

const VALUES = './projects/ngxs-message-plugin/core/values';
const OWN = `export * from '${VALUES}/encode'; export * from '${VALUES}/decode';`;

const cycle = {};
cycle.self = cycle;

const KINDS = {
  '`undefined`': { a: undefined },
  '`NaN`': NaN,
  '`-0`': -0,
  '`bigint`': [1n, 10n ** 30n],
  '`Date`': new Date(1_700_000_000_123),
  '`RegExp`': /a/gi,
  '`Map` and `Set`': new Map([[{}, new Set([1])]]),
  'typed arrays': new Float32Array([1.5]),
  holes: new Array(2),
  cycles: cycle,
  errors: new RangeError('Too high'),
  'the key `__proto__`': JSON.parse('{"__proto__":1}'),
  'a lone surrogate': '\ud800',
  'class instances': new (class {
    field = 1;
  })(),
};

function carries({ encode, decode }, value) {
  try {
    return isDeepStrictEqual(decode(encode(value)), structuredClone(value));
  } catch {
    return false;
  }
}

export async function run() {
  const own = await load(OWN);
  const cbor = new Encoder({ structuredClone: true });
  const codecs = [
    {
      name: 'This library',
      source: OWN,
      encode: (value) => own.encode(value, false).json,
      decode: (json) => own.decode({ json }),
    },
    {
      name: 'devalue',
      source: `export { parse, stringify } from 'devalue';`,
      encode: stringify,
      decode: parse,
    },
    {
      name: 'cbor-x',
      source: `export { Encoder } from 'cbor-x';`,
      encode: (value) => cbor.encode(value),
      decode: (data) => cbor.decode(data),
    },
  ];
  const state = (await load(`export { rows } from './bench/app/changes';`)).rows(10_000);
  const samples = codecs.map(() => []);
  for (let sample = 0; sample < 31; sample++) {
    for (const [index, { encode, decode }] of codecs.entries()) {
      const start = performance.now();
      decode(encode(state));
      samples[index].push(performance.now() - start);
    }
  }

  const rows = [];
  for (const [index, codec] of codecs.entries()) {
    const wrong = Object.keys(KINDS).filter((kind) => !carries(codec, KINDS[kind]));
    rows.push([
      codec.name,
      ms(median(samples[index])),
      bytes(codec.encode(state).length),
      bytes(await bundleSize(codec.source)),
      wrong.join(', ') || 'nothing',
    ]);
  }
  return {
    report: table(['Codec', 'Encode and decode', 'Encoded', 'Code', 'Refuses or changes'], rows),
  };
}

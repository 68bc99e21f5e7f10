import { CHANGES, rows } from './changes';
import { CONTENDERS, type HostSide, type Step } from './contenders';
import { bytesOf, isEqual } from './compare';
import type { Root } from './store';
import { now, openFrame, pause } from './timing';

export interface Sample {
  readonly total: number;
  readonly host: number;
  readonly bytes?: number;
  /** Emissions of a selector of the slice that does not change. */
  readonly unrelated: number;
  readonly isCorrect: boolean;
}

export interface Heat {
  readonly change: string;
  readonly size: number;
  /** Rows in a second slice, which does not change. */
  readonly bystanders?: number;
  readonly contenders: readonly string[];
  readonly sample: number;
  /** Whether to count the bytes too. */
  readonly weighs: boolean;
}

/** Runs in the child's window. */
export async function startChild(name: string, port: MessagePort) {
  let arrive: ((time: number) => void) | undefined;
  const app = await CONTENDERS[name].child(port, () => arrive?.(now()));
  let unrelated = -1;
  app.store.select((root: Root) => root.table).subscribe(() => arrive?.(now()));
  app.store.select((root: Root) => root.bystander).subscribe(() => unrelated++);
  return {
    root: app.root,
    reset: (root: Root) => void app.store.reset(structuredClone(root)),
    next: () => new Promise<number>((resolve) => (arrive = resolve)),
    unrelated: () => unrelated,
  };
}

interface Lane {
  readonly host: HostSide;
  readonly child: Awaited<ReturnType<typeof startChild>>;
  posted?: unknown;
}

const lanes = new Map<string, Lane>();
let childWindow: Promise<{ startChild: typeof startChild }> | undefined;

async function laneOf(name: string): Promise<Lane> {
  const known = lanes.get(name);
  if (known) return known;
  const { port1, port2 } = new MessageChannel();
  const host = await CONTENDERS[name].host(port1);
  const frame = await (childWindow ??= openFrame());
  const lane: Lane = { host, child: await frame.startChild(name, port2) };
  const post = port1.postMessage.bind(port1);
  port1.postMessage = (message: { type?: string } | undefined) => {
    if (message?.type !== 'heartbeat') lane.posted = message;
    post(message);
  };
  lanes.set(name, lane);
  return lane;
}

let bases: { key: string; root: Root } | undefined;

function baseOf({ change, size, bystanders = 0 }: Heat): Root {
  const key = [change, size, bystanders].join();
  if (bases?.key !== key) {
    bases = {
      key,
      root: { table: CHANGES[change].base(size), count: 0, bystander: rows(bystanders) },
    };
  }
  return bases.root;
}

async function rewind(name: string, base: Root, count: number): Promise<void> {
  const { host, child } = await laneOf(name);
  const root = { ...base, count };
  host.store.reset(root);
  if (!CONTENDERS[name].keepsInSync) child.reset(root);
  while (child.root().count !== count) await pause();
}

async function timeOne(lane: Lane, next: unknown, step: Step) {
  const { host, child } = lane;
  await pause(2);
  const [arrived, emissions] = [child.next(), child.unrelated()];
  const start = now();
  host.put(next, step);
  // The plugin sends at the end of the task, which comes before this.
  await Promise.resolve();
  const sent = now();
  const end = await arrived;
  const message = host.sent ?? lane.posted;
  return {
    total: end - start,
    host: sent - start,
    unrelated: child.unrelated() - emissions,
    message,
  };
}

let heats = 0;

/** Makes one change with each contender in turn, from the same state. */
export async function race(heat: Heat): Promise<Record<string, Sample>> {
  const { change, contenders, sample } = heat;
  const base = baseOf(heat);
  const { describe, reduce, minimal } = CHANGES[change];
  const detail = describe(base.table, sample);
  const step: Step = { change, detail, minimal: minimal?.describe(base.table, sample) ?? detail };
  const next = reduce(base.table, detail);

  const order = contenders.map((_, index) => contenders[(index + sample) % contenders.length]);
  heats++;
  for (const name of order) await rewind(name, base, heats);
  const timings = [];
  for (const name of order) timings.push(await timeOne(await laneOf(name), next, step));

  // Checking is slow and churns the caches, so it waits until everyone has been timed.
  const samples: Record<string, Sample> = {};
  for (const [index, name] of order.entries()) {
    const { host, child } = await laneOf(name);
    const { message, ...timing } = timings[index];
    const isCorrect = isEqual(child.root().table, next) && host.root().table === next;
    samples[name] = {
      ...timing,
      isCorrect,
      bytes: heat.weighs ? bytesOf(message) : undefined,
    };
  }
  return samples;
}

/** The times of the plugin, the whole state and the floor for a page's very first changes, each made to the last. */
export async function firstChanges(change: string, count: number): Promise<number[][]> {
  const names = ['plugin', 'whole state', 'floor'];
  const { describe, reduce } = CHANGES[change];
  const base = baseOf({ change, size: 10_000, contenders: names, sample: 0, weighs: false });
  for (const name of names) await rewind(name, base, 1);
  const times = names.map((): number[] => []);
  let { table } = base;
  for (let sample = 0; sample < count; sample++) {
    const detail = describe(table, sample);
    const step = { change, detail, minimal: detail };
    table = reduce(table, detail);
    for (const at of names.map((_, index) => (index + sample) % names.length)) {
      times[at].push((await timeOne(await laneOf(names[at]), table, step)).total);
    }
  }
  for (const name of names) {
    if (!isEqual((await laneOf(name)).child.root().table, table))
      throw new Error('A child differs.');
  }
  return times;
}

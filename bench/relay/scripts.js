// Runs the peers of a room, and looks at the relay's process.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';

export const startScript = (name, ...args) => startModule(`bench/relay/${name}.js`, args);

/** Runs a module that calls `answer`, and gives a way to call its functions. */
export async function startModule(path, args, execArgv) {
  const script = fork(path, args, { execArgv });
  const failed = once(script, 'exit').then(
    ([code]) => code && Promise.reject(new Error(`${path} failed.`)),
  );
  const reply = async () => (await Promise.race([once(script, 'message'), failed]))[0];
  await reply();
  return { kill: () => script.kill('SIGKILL'), call: (...call) => (script.send(call), reply()) };
}

/** Gives `work` a way to start things, and kills them all when it is done. */
export async function withRunning(work) {
  const running = [];
  try {
    return await work(async (starting) => {
      running.push(await starting);
      return starting;
    });
  } finally {
    await Promise.all(running.map((one) => one.kill()));
  }
}

export const residentOf = ({ pid }) =>
  1024 * Number(execFileSync('ps', ['-o', 'rss=', '-p', pid()]));

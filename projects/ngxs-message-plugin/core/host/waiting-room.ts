import type { BodyOf } from '../protocol/messages';
import type { Peer } from '../protocol/transport';
import type { Address } from '../protocol/wire';

type Greet = (hello: BodyOf<'hello'>, sender: Address) => void;

/** Holds back each new child's `hello` until the store is ready to be served. */
export class WaitingRoom {
  private readonly waiting = new Map<Peer | string, { hello: BodyOf<'hello'>; sender: Address }>();

  /** @param beforeServing returns nothing if there is nothing to wait for */
  constructor(
    private readonly greet: Greet,
    private readonly beforeServing: () => Promise<void> | undefined,
  ) {}

  enter(hello: BodyOf<'hello'>, sender: Address): void {
    const key = sender.link ?? sender.id;
    const earlier = this.waiting.get(key);
    if (earlier) {
      const isDelayed = earlier.sender.id === sender.id && hello.attempt < earlier.hello.attempt;
      if (!isDelayed) Object.assign(earlier, { hello, sender });
      return;
    }
    const ready = this.beforeServing();
    if (!ready) return this.greet(hello, sender);
    const guest = { hello, sender };
    this.waiting.set(key, guest);
    void ready.then(() => {
      if (this.waiting.get(key) !== guest) return;
      this.waiting.delete(key);
      this.greet(guest.hello, guest.sender);
    });
  }

  leave({ id, link }: Address): void {
    this.waiting.delete(link ?? id);
  }

  clear(): void {
    this.waiting.clear();
  }
}

import { isFirefox } from '../browser';
import { randomId } from '../core';
import type { Role } from './relay-protocol';
import type { WebSocketOptions } from './web-socket-options';

/**
 * What a peer's id is made from. Firefox cuts a page's sockets before the page can say that it is leaving,
 * so the relay keeps the room for it. There a host passes its secret on to the next page of its tab.
 */
export class SeatSecret {
  readonly value: string;
  private readonly key?: string;

  constructor({ url, room }: WebSocketOptions, role: Role) {
    if (role === 'host' && isFirefox()) {
      this.key = JSON.stringify(['ngxs-message-plugin', url, room]);
    }
    let passedOn: string | null | undefined;
    this.withKey((key) => {
      passedOn = sessionStorage.getItem(key);
      // A copy of this tab must not have it too.
      sessionStorage.removeItem(key);
    });
    this.value = passedOn ?? randomId() + randomId();
  }

  passOn(): void {
    this.withKey((key) => sessionStorage.setItem(key, this.value));
  }

  private withKey(work: (key: string) => void): void {
    try {
      if (this.key) work(this.key);
    } catch {
      // With no sessionStorage the next page waits for the relay's grace.
    }
  }
}

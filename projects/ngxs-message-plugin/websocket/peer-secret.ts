import { isFirefox } from '../browser';
import { randomId } from '../core';
import type { Role } from './relay-protocol';
import type { WebSocketOptions } from './web-socket-options';

/**
 * The secret from which the relay makes a peer's id.
 *
 * Firefox cuts a page's sockets before the page can say that it is leaving,
 * so the relay keeps the room for that page. In Firefox a host therefore passes its secret on to the next page of its tab.
 */
export class PeerSecret {
  readonly value: string;
  private readonly key?: string;

  constructor({ url, room }: WebSocketOptions, role: Role) {
    if (role === 'host' && isFirefox()) {
      this.key = JSON.stringify(['ngxs-message-plugin', url, room]);
    }
    this.value = this.takeFromLastPage() ?? randomId() + randomId();
  }

  saveForNextPage(): void {
    try {
      if (this.key) sessionStorage.setItem(this.key, this.value);
    } catch {
      // With no sessionStorage the next page waits for the relay's grace period.
    }
  }

  private takeFromLastPage(): string | null {
    if (!this.key) return null;
    try {
      const secret = sessionStorage.getItem(this.key);
      // A duplicate of this tab must not get the secret too.
      sessionStorage.removeItem(this.key);
      return secret;
    } catch {
      return null;
    }
  }
}

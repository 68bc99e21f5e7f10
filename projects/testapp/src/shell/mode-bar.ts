import { Component, effect, inject } from '@angular/core';
import { SyncConnection } from 'ngxs-message-plugin';
import { mode, room } from '../transport';
import { addressOf } from './address';
import { RoomNotice } from './room-notice';

const newRoom = (): string => Math.random().toString(36).slice(2);

/** Switches between the transports, and offers what there is to try with each. */
@Component({
  selector: 'app-mode-bar',
  imports: [RoomNotice],
  template: `
    <nav aria-label="Share across">
      @for (link of links; track link.mode) {
        <a [href]="link.href" [attr.aria-current]="link.mode === mode ? 'page' : null">{{
          link.label
        }}</a>
      }
    </nav>
    @switch (mode) {
      @case ('tabs') {
        <a class="button" target="_blank" [href]="tabAddress">Open another tab ↗</a>
        @if (role() === 'host') {
          <span class="up">★ This tab is the host. Close it, and the next takes over.</span>
        } @else {
          <span class="muted">Another tab is the host.</span>
        }
      }
      @case ('worker') {
        <a class="button" target="_blank" [href]="tabAddress">Open another tab ↗</a>
        <span class="muted">A SharedWorker hosts and saves. Close every tab, and come back.</span>
      }
      @case ('browsers') {
        <a class="button" target="_blank" [href]="guestAddress">Join from another browser ↗</a>
        <app-room-notice />
      }
      @default {
        <span class="muted">10,000 simulated instruments, one store. Detach any panel.</span>
      }
    }
  `,
  styles: `
    :host {
      display: flex;
      flex-wrap: wrap;
      align-items: center;
      gap: 8px 14px;
    }
    nav {
      display: flex;
      padding: 2px;
      border: 1px solid var(--line);
      border-radius: 8px;
    }
    nav a {
      padding: 2px 10px;
      border-radius: 6px;
      color: var(--muted);
      text-decoration: none;
    }
    nav a[aria-current] {
      background: var(--raised);
      color: var(--text);
    }
  `,
})
export class ModeBar {
  protected readonly mode = mode;
  protected readonly role = inject(SyncConnection).role;
  protected readonly tabAddress = addressOf({});
  protected readonly guestAddress = addressOf({ guest: '1' });
  protected readonly links = [
    { mode: 'popups', label: 'Popups', href: '?' },
    { mode: 'tabs', label: 'Tabs', href: '?tabs' },
    { mode: 'worker', label: 'Worker', href: '?worker' },
    { mode: 'browsers', label: 'Browsers', href: `?room=${encodeURIComponent(room || newRoom())}` },
    { mode: 'shop', label: 'An ordinary app', href: '?shop' },
  ];

  constructor() {
    effect(() => {
      document.title = mode === 'tabs' && this.role() === 'host' ? '★ Market desk' : 'Market desk';
    });
  }
}

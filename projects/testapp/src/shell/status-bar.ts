import { Component, computed, inject } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { SyncConnection } from 'ngxs-message-plugin';
import { filter, map, scan } from 'rxjs';

const SHOWN_PATCHES = 24;

@Component({
  selector: 'app-status-bar',
  template: `
    <span role="status" [class]="connection.status()"
      >{{ connection.role() }} · {{ connection.status() }}</span
    >
    <span class="muted">{{ peers() }} {{ peers() === 1 ? 'peer' : 'peers' }}</span>
    @if (connection.status() === 'disconnected') {
      <span class="problem down">{{ lastError()?.message }}</span>
    } @else if (patchSizes().at(-1); as last) {
      <span class="patch muted">patch {{ last }} B</span>
      <span class="bars" aria-hidden="true">
        @for (size of patchSizes(); track $index) {
          <i [style.height.%]="(100 * size) / largest()"></i>
        }
      </span>
    }
  `,
  styles: `
    :host {
      display: flex;
      align-items: center;
      gap: 14px;
      padding: 6px 14px;
      border-top: 1px solid var(--line);
      font-size: 12px;
      white-space: nowrap;
    }
    [role='status']::before {
      content: '● ';
      color: var(--down);
    }
    .synced::before {
      color: var(--up);
    }
    .connecting::before {
      color: var(--muted);
    }
    .problem {
      white-space: normal;
    }
    .patch {
      margin-left: auto;
    }
    .bars {
      display: flex;
      align-items: end;
      gap: 1px;
      width: 72px;
      overflow: hidden;
      height: 14px;
    }
    i {
      width: 2px;
      background: var(--accent);
    }
  `,
})
export class StatusBar {
  protected readonly connection = inject(SyncConnection);
  protected readonly peers = computed(() => this.connection.peers().length);
  protected readonly lastError = toSignal(this.connection.errors$);
  protected readonly largest = computed(() => Math.max(...this.patchSizes()));

  protected readonly patchSizes = toSignal(
    this.connection.traffic$.pipe(
      filter(({ message }) => message.type === 'patch'),
      map(({ message }) => JSON.stringify(message).length),
      scan((sizes: number[], size) => [...sizes, size].slice(-SHOWN_PATCHES), []),
    ),
    { initialValue: [] },
  );
}

import { NgComponentOutlet } from '@angular/common';
import { Component, computed, effect, inject, input, signal } from '@angular/core';
import { SyncConnection } from 'ngxs-message-plugin';
import type { Panel } from '../panels/panels';
import { addressOf } from './address';

const CLOSED_POLL_MS = 200;

/** A panel's place on the desk. It is empty for as long as the panel has a popup. */
@Component({
  selector: 'app-dock',
  imports: [NgComponentOutlet],
  template: `
    <header>
      <h2>{{ panel().title }}</h2>
      @if (popup(); as popup) {
        <button type="button" (click)="popup.close()">Dock</button>
      } @else {
        <button type="button" (click)="detach()">Detach ↗</button>
      }
    </header>
    @if (popup()) {
      <p class="muted">In its own window. Close that to dock it again.</p>
    } @else {
      <ng-container *ngComponentOutlet="panel().component" />
    }
  `,
  styles: `
    p {
      place-self: center;
      padding: 14px;
      text-align: center;
    }
  `,
  host: { class: 'card', role: 'region', '[attr.aria-label]': 'panel().title' },
})
export class Dock {
  private readonly peers = inject(SyncConnection).peers;
  readonly panel = input.required<Panel>();

  /** Over ports each peer comes with its window, so this survives a reload of the desk. */
  private readonly peerWindow = computed(() =>
    this.peers()
      .map(({ source }) => source as Window | undefined)
      .find((source) => source?.name === this.panel().name),
  );
  private readonly opened = signal<Window | null>(null);
  protected readonly popup = computed(() => this.peerWindow() ?? this.opened());

  constructor() {
    effect((onCleanup) => {
      const opened = this.opened();
      if (!opened) return;
      const timer = setInterval(() => opened.closed && this.opened.set(null), CLOSED_POLL_MS);
      onCleanup(() => clearInterval(timer));
    });
  }

  protected detach(): void {
    const { name } = this.panel();
    this.opened.set(window.open(addressOf({ panel: name }), name, 'popup,width=620,height=420'));
  }
}

import { NgComponentOutlet } from '@angular/common';
import { Component, computed, inject, input } from '@angular/core';
import { SyncConnection } from 'ngxs-message-plugin';
import type { Panel } from '../panels/panels';
import { addressOf } from './address';

/** A panel's place on the desk. It is empty for as long as a popup of that name is a peer. */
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

  protected readonly popup = computed(() =>
    this.peers()
      .map(({ source }) => source as Window | undefined)
      .find((source) => source?.name === this.panel().name),
  );

  protected detach(): void {
    window.open(addressOf(this.panel()), this.panel().name, 'popup,width=620,height=420');
  }
}

import { Component, inject } from '@angular/core';
import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import { SyncConnection } from 'ngxs-message-plugin';
import { query, room } from '../transport';
import { addressOf } from './address';

/** Tells a desk how it stands in its room. */
@Component({
  selector: 'app-room-notice',
  template: `
    @if (connection.status() === 'disconnected') {
      <span role="alert" class="down">This room's host is out of reach.</span>
      <a class="button" [href]="hostAddress">Host this room</a>
    } @else if (wasRefused) {
      <span role="alert" class="down">This room has a host already, so you are its guest.</span>
    } @else {
      <span class="muted">Paste that link into any browser on this machine.</span>
    }
  `,
  styles: `
    :host {
      display: contents;
    }
  `,
})
export class RoomNotice {
  protected readonly connection = inject(SyncConnection);
  protected readonly wasRefused = query.get('guest') === 'refused';
  protected readonly hostAddress = `?room=${encodeURIComponent(room ?? '')}`;

  constructor() {
    // A second host would wait as a standby. It would take the room, with another account, as soon
    // as the first host reloads.
    this.connection.errors$.pipe(takeUntilDestroyed()).subscribe(({ code }) => {
      if (code === 'duplicate-host') location.replace(addressOf({ guest: 'refused' }));
    });
  }
}

import { Component, inject } from '@angular/core';
import { dispatch, select } from '@ngxs/store';
import { SyncConnection } from 'ngxs-message-plugin';
import { createClient } from 'ngxs-message-plugin/client';
import { StandInHost, TestNetwork } from 'ngxs-message-plugin/testing';
import { webSocketTransport } from 'ngxs-message-plugin/websocket';
import { COUNT, Increment } from './counter';

@Component({
  selector: 'app-root',
  standalone: true,
  template: `
    <output>{{ connection.role() }} {{ connection.status() }} {{ count() }}</output>
    <button type="button" (click)="increment()">Add</button>
  `,
})
export class App {
  protected readonly connection = inject(SyncConnection);
  protected readonly count = select(COUNT);
  protected readonly increment = dispatch(Increment);

  /** So that every entry point is resolved and bundled. */
  readonly entries = [createClient, StandInHost, TestNetwork, webSocketTransport];
}

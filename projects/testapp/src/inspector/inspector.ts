import { Component, computed, inject, signal, ViewEncapsulation } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { SyncConnection, type Traffic } from 'ngxs-message-plugin';
import { filter, map, scan } from 'rxjs';
import { patchHtml } from './patch-html';

const SHOWN_MESSAGES = 60;
const SHOWN_CHARACTERS = 4000;
const SIGNS_OF_LIFE = ['heartbeat', 'ping', 'pong'];

interface Entry extends Traffic {
  readonly id: number;
  readonly size: number;
}

/** Lists this window's messages. Choosing one holds the list still. */
@Component({
  selector: 'app-inspector',
  templateUrl: './inspector.html',
  styleUrl: './inspector.css',
  // The formatter's markup is not Angular's, so scoped styles would miss it.
  encapsulation: ViewEncapsulation.None,
  host: { class: 'card', role: 'region', 'aria-label': 'Inspector' },
})
export class Inspector {
  private readonly latest = toSignal(
    inject(SyncConnection).traffic$.pipe(
      filter(({ message }) => !SIGNS_OF_LIFE.includes(message.type)),
      map((traffic, id) => ({ ...traffic, id, size: JSON.stringify(traffic.message).length })),
      scan((entries: Entry[], entry) => [entry, ...entries].slice(0, SHOWN_MESSAGES), []),
    ),
    { initialValue: [] },
  );

  protected readonly held = signal<{ entry: Entry; entries: Entry[] } | undefined>(undefined);
  protected readonly entries = computed(() => this.held()?.entries ?? this.latest());
  protected readonly shown = computed(
    () => this.held()?.entry ?? this.entries().find(({ message }) => message.type === 'patch'),
  );

  protected readonly detail = computed(() => {
    const message = this.shown()?.message;
    const html = message && patchHtml(message);
    return {
      html,
      text: html || !message ? '' : JSON.stringify(message, null, 2).slice(0, SHOWN_CHARACTERS),
    };
  });
}

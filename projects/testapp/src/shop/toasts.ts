import { Injectable, linkedSignal } from '@angular/core';
import { select } from '@ngxs/store';
import { SessionState } from './session.state';

const SHOWN_MS = 6000;
const MOST_SHOWN = 3;

interface Toast {
  readonly text: string;
}

@Injectable({ providedIn: 'root' })
export class Toasts {
  /** The list starts empty for each user, since a toast tells of that user's cart or order. */
  readonly shown = linkedSignal({
    source: select(SessionState.user),
    computation: (): readonly Toast[] => [],
  });

  show(text: string): void {
    const toast = { text };
    this.shown.update((toasts) => [...toasts, toast].slice(-MOST_SHOWN));
    setTimeout(() => this.hide(toast), SHOWN_MS);
  }

  private hide(toast: Toast): void {
    this.shown.update((toasts) => toasts.filter((other) => other !== toast));
  }
}

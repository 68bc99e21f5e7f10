import { Injectable, signal } from '@angular/core';

const SHOWN_MS = 6000;

@Injectable({ providedIn: 'root' })
export class Toasts {
  readonly shown = signal<readonly string[]>([]);

  show(text: string): void {
    this.shown.update((texts) => [...texts, text]);
    setTimeout(() => this.shown.update((texts) => texts.slice(1)), SHOWN_MS);
  }
}

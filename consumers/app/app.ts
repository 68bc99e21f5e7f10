import { Component, computed, inject } from '@angular/core';
import { dispatch, select } from '@ngxs/store';
import { SyncConnection } from 'ngxs-message-plugin';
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
  private readonly clicks = select(COUNT);
  protected readonly count = computed(() =>
    Object.values(this.clicks()).reduce((sum, clicks) => sum + clicks, 0),
  );
  protected readonly increment = dispatch(Increment);

  /** Never called. The other entry points hold parts of the engine, so they get a lazy chunk. */
  readonly loadEntryPoints = () => import('./entry-points');
}

import { PercentPipe } from '@angular/common';
import { Component, computed, input } from '@angular/core';
import type { Instrument } from '../state/instruments';

/** How far an instrument has moved since the open. */
@Component({
  selector: 'app-change',
  imports: [PercentPipe],
  template: `{{ change() > 0 ? '+' : '' }}{{ change() | percent: '1.2-2' }}`,
  host: { '[class.up]': 'change() > 0', '[class.down]': 'change() < 0' },
})
export class Change {
  readonly instrument = input.required<Instrument>();
  protected readonly change = computed(() => this.instrument().price / this.instrument().open - 1);
}

import { Component } from '@angular/core';
import { dispatch, select } from '@ngxs/store';
import { COUNTER, Decrement, Increment } from '../state/counter.state';

@Component({
  selector: 'app-counter',
  template: `
    <button type="button" aria-label="Decrement" (click)="decrement()">−</button>
    <output aria-label="Count">{{ count() }}</output>
    <button type="button" aria-label="Increment" (click)="increment()">+</button>
  `,
  styles: `
    :host {
      display: inline-flex;
      align-items: center;
      gap: 8px;
    }
    output {
      min-width: 3ch;
      font-size: 16px;
      font-weight: 600;
      text-align: center;
    }
  `,
})
export class Counter {
  protected readonly count = select(COUNTER);
  protected readonly increment = dispatch(Increment);
  protected readonly decrement = dispatch(Decrement);
}

import { Component, output } from '@angular/core';

/** Says that a request has failed, and offers to repeat the request. */
@Component({
  selector: 'app-failure',
  template: `
    <p class="actions">
      <span role="alert" class="down"><ng-content /></span>
      <button type="button" (click)="retry.emit()">Try again</button>
    </p>
  `,
})
export class Failure {
  readonly retry = output();
}

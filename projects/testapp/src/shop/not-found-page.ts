import { Component } from '@angular/core';
import { RouterLink } from '@angular/router';

@Component({
  selector: 'app-not-found-page',
  imports: [RouterLink],
  template: `
    <h1>There is no such page.</h1>
    <a routerLink="/">Go to the shop</a>
  `,
})
export class NotFoundPage {}

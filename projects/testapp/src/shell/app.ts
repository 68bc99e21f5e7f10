import { NgComponentOutlet } from '@angular/common';
import { Component } from '@angular/core';
import { ownPanel } from './address';
import { Desk } from './desk';
import { StatusBar } from './status-bar';

@Component({
  selector: 'app-root',
  imports: [Desk, NgComponentOutlet, StatusBar],
  template: `
    @if (panel) {
      <ng-container *ngComponentOutlet="panel.component" />
    } @else {
      <app-desk />
    }
    <app-status-bar />
  `,
  styles: `
    :host {
      display: grid;
      grid-template: minmax(0, 1fr) auto / minmax(0, 1fr);
      height: 100dvh;
    }
  `,
  host: { '[style.background]': 'panel && "var(--card)"' },
})
export class App {
  protected readonly panel = ownPanel;

  constructor() {
    if (ownPanel) document.title = ownPanel.title;
  }
}

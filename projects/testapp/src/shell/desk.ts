import { Component, inject, signal } from '@angular/core';
import { DomSanitizer, type SafeResourceUrl } from '@angular/platform-browser';
import { dispatch, select } from '@ngxs/store';
import { Inspector } from '../inspector/inspector';
import { Counter } from '../panels/counter';
import { PANELS } from '../panels/panels';
import { MarketState, SetPaused } from '../state/market.state';
import { addressOf } from './address';
import { Dock } from './dock';
import { ModeBar } from './mode-bar';

@Component({
  selector: 'app-desk',
  imports: [Counter, Dock, Inspector, ModeBar],
  templateUrl: './desk.html',
  styleUrl: './desk.css',
})
export class Desk {
  protected readonly panels = PANELS;
  protected readonly paused = select(MarketState.paused);
  protected readonly setPaused = dispatch(SetPaused);
  protected readonly isInspecting = signal(false);
  protected readonly accountUrl = frameUrl({ panel: PANELS.account.name });
  protected readonly widgetUrl = frameUrl({ widget: '1' });
}

function frameUrl(query: Record<string, string>): SafeResourceUrl {
  return inject(DomSanitizer).bypassSecurityTrustResourceUrl(addressOf(query));
}

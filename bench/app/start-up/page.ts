import { Component, type EnvironmentProviders, Injectable } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideStore, select, State, StateToken } from '@ngxs/store';

const COUNT = new StateToken<number>('count');

@State({ name: COUNT, defaults: 0 })
@Injectable()
class CountState {}

@Component({ selector: 'app-root', template: '{{ count() }}' })
class Page {
  protected readonly count = select(COUNT);
}

/** Starts the smallest app, and notes how long after the navigation began its bootstrap ended. */
export async function start(...plugins: EnvironmentProviders[]): Promise<void> {
  document.body.append(document.createElement('app-root'));
  await bootstrapApplication(Page, { providers: [provideStore([CountState], ...plugins)] });
  Object.assign(window, { startedAt: performance.now() });
}

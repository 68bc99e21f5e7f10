import { EnvironmentInjector, inject } from '@angular/core';
import { ConnectionState, StartUp, STATE_KEEPER } from '../context';
import { Ngxs } from '../ngxs';

/** The first step of closing a window for good, while NGXS still takes writes. */
export class Shutdown {
  private readonly connection = inject(ConnectionState);
  private readonly keeper = inject(STATE_KEEPER);
  private readonly startUp = inject(StartUp, { optional: true });
  private readonly running = inject(Ngxs).running;

  constructor() {
    // Each hook that Angular has for this comes when NGXS takes no more writes.
    const injector = inject(EnvironmentInjector);
    const destroy = injector.destroy.bind(injector);
    injector.destroy = () => {
      this.begin();
      destroy();
    };
  }

  /** Ends the running handlers. What they leave half done would stay so wherever the state lives on. */
  begin(): void {
    const { connection } = this;
    if (connection.isClosing) return;
    this.startUp?.leave();
    connection.isClosing = true;
    if (connection.hasPeers || this.keeper?.isSaving) this.running.end(() => true);
  }
}

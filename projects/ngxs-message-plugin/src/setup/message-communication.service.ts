import type { Observable } from 'rxjs';
import type { Message } from '../../core';

/**
 * All that a custom transport must implement. It may be a shared bus that carries only JSON, echoes
 * to the sender, and drops, repeats, delays or reorders messages.
 */
export abstract class MessageCommunicationService {
  abstract messages$: Observable<Message>;
  abstract postMessage(message: Message): void;
}

import { WebSocket } from 'ws';
import { CLOSE } from './messages';

/** The codes with which `ws` closes a socket by itself. */
export const WS_CLOSE_REASONS = new Map<number, string>([
  [1002, 'That is not a valid frame.'],
  [1007, 'That is not a valid frame: its text is not UTF-8.'],
  [1008, 'A frame has come in too many pieces.'],
  [CLOSE.tooLarge, 'A frame is over "maxFrameBytes".'],
]);

/** `ws` refuses a bad frame itself. It gives the peer no reason, and its `error` event no close code. */
export class ExplainingSocket extends WebSocket {
  sentCloseCode?: number;

  override close(code?: number, reason?: string | Buffer): void {
    this.sentCloseCode ??= code;
    super.close(code, reason ?? (code === undefined ? undefined : WS_CLOSE_REASONS.get(code)));
  }
}

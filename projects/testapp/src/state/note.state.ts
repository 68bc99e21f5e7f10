import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';

export class PinNote {
  static readonly type = '[Note] Pin';
  constructor(readonly text: string) {}
}

@State<string>({ name: 'note', defaults: '' })
@Injectable()
export class NoteState {
  @Action(PinNote)
  pin(context: StateContext<string>, { text }: PinNote): void {
    context.setState(text);
  }
}

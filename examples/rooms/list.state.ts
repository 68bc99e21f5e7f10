import { Injectable } from '@angular/core';
import { Action, State, type StateContext } from '@ngxs/store';
import { AddItem, type Item, RemoveItem } from './actions';

/** Runs on the server alone. Each room has a store of its own with this state. */
@State<Item[]>({ name: 'list', defaults: [] })
@Injectable()
export class ListState {
  @Action(AddItem)
  add(context: StateContext<Item[]>, { text }: AddItem): void {
    context.setState((items) => [...items, { id: crypto.randomUUID(), text: String(text) }]);
  }

  @Action(RemoveItem)
  remove(context: StateContext<Item[]>, { id }: RemoveItem): void {
    context.setState((items) => items.filter((item) => item.id !== id));
  }
}

import { Computed, DataAction, StateRepository } from '@angular-ru/ngxs/decorators';
import { NgxsDataRepository } from '@angular-ru/ngxs/repositories';
import { Injectable } from '@angular/core';
import { type EmitterAction, Receiver } from '@ngxs-labs/emitter';
import { Action, State, type StateContext } from '@ngxs/store';

@State({
  name: 'profile',
  defaults: { form: { model: { name: '' }, dirty: false, status: '', errors: {} } },
})
@Injectable()
export class ProfileState {}

@State({ name: 'votes', defaults: 0 })
@Injectable()
export class VotesState {
  @Receiver({ type: '[Votes] Add' })
  static named(context: StateContext<number>, { payload }: EmitterAction<number>) {
    context.setState(context.getState() + payload);
  }

  @Receiver()
  static unnamed(context: StateContext<number>, action: EmitterAction<number>) {
    VotesState.named(context, action);
  }
}

@StateRepository()
@State({ name: 'cart', defaults: { prices: [] } })
@Injectable()
export class CartState extends NgxsDataRepository<{ prices: number[] }> {
  @Computed()
  get total() {
    return this.snapshot.prices.reduce((sum, price) => sum + price, 0);
  }

  @DataAction()
  add(price: number) {
    this.ctx.setState({ prices: [...this.snapshot.prices, price] });
  }

  @Action({ type: '[Cart] Add' })
  addFromAnywhere(_: unknown, { price }: any) {
    this.add(price);
  }
}

// What the samples in the docs import from './app'. They are compiled against it, and never run.
import type { EnvironmentProviders, Type } from '@angular/core';

export declare const App: Type<unknown>;
export declare const OrdersState: Type<unknown>;
export declare const MarketState: Type<unknown>;
export declare const SessionState: Type<unknown>;
export declare const UiState: Type<unknown>;
export declare const reportProviders: EnvironmentProviders[];

export declare class PlaceOrder {
  static readonly type: string;
  constructor(symbol: string);
  readonly symbol: string;
}

export declare class Logout {
  static readonly type: string;
}

export declare class Refresh {
  static readonly type: string;
}

export declare function findUser(
  cookie?: string,
): Promise<{ id: string; desk: string; canHost: boolean } | undefined>;

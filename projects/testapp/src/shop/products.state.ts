import { HttpClient, HttpErrorResponse } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext } from '@ngxs/store';
import { catchError, EMPTY, type Observable, tap } from 'rxjs';

export interface Product {
  readonly sku: string;
  readonly name: string;
  readonly price: number;
}

export interface ProductDetails extends Product {
  readonly description: string;
}

/** All tabs share `list` and `favourites`. `current` belongs to one tab's page. */
export interface Products {
  readonly list: readonly Product[];
  readonly favourites: readonly string[];
  readonly current: ProductDetails | null;
}

export class LoadProducts {
  static readonly type = '[Products] Load';
}

export class OpenProduct {
  static readonly type = '[Products] Open';
  constructor(readonly sku: string) {}
}

/** Acts on the product that is open. */
export class ToggleFavourite {
  static readonly type = '[Products] Toggle favourite';
}

export const NO_PRODUCTS: Products = { list: [], favourites: [], current: null };

@State<Products>({ name: 'products', defaults: NO_PRODUCTS })
@Injectable()
export class ProductsState {
  private readonly http = inject(HttpClient);

  @Selector()
  static products(products: Products): Products {
    return products;
  }

  @Action(LoadProducts)
  load(context: StateContext<Products>): Observable<unknown> {
    return this.http
      .get<Product[]>('/api/products')
      .pipe(tap((list) => context.patchState({ list })));
  }

  /** `current` stays `null` if the shop has no such product. */
  @Action(OpenProduct, { cancelUncompleted: true })
  open(context: StateContext<Products>, { sku }: OpenProduct): Observable<unknown> {
    context.patchState({ current: null });
    return this.http.get<ProductDetails>(`/api/products/${encodeURIComponent(sku)}`).pipe(
      tap((current) => context.patchState({ current })),
      catchError((error: unknown) => {
        if (error instanceof HttpErrorResponse && error.status === 404) return EMPTY;
        throw error;
      }),
    );
  }

  @Action(ToggleFavourite)
  toggleFavourite(context: StateContext<Products>): void {
    const { current, favourites } = context.getState();
    if (!current) return;
    context.patchState({
      favourites: favourites.includes(current.sku)
        ? favourites.filter((sku) => sku !== current.sku)
        : [...favourites, current.sku],
    });
  }
}

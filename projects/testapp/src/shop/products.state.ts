import { HttpClient } from '@angular/common/http';
import { inject, Injectable } from '@angular/core';
import { Action, Selector, State, type StateContext } from '@ngxs/store';
import { finalize, type Observable, tap } from 'rxjs';

export interface Product {
  readonly sku: string;
  readonly name: string;
  readonly price: number;
}

export interface ProductDetails extends Product {
  readonly description: string;
}

/** All tabs share `list` and `favourites`. `current` and `isLoading` belong to one tab's page. */
export interface Products {
  readonly list: readonly Product[];
  readonly favourites: readonly string[];
  readonly current: ProductDetails | null;
  readonly isLoading: boolean;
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

const NO_PRODUCTS: Products = { list: [], favourites: [], current: null, isLoading: false };

@State<Products>({ name: 'products', defaults: NO_PRODUCTS })
@Injectable()
export class ProductsState {
  private readonly http = inject(HttpClient);

  /** A logout leaves no state at all. */
  @Selector()
  static products(products?: Products): Products {
    return { ...NO_PRODUCTS, ...products };
  }

  @Action(LoadProducts)
  load(context: StateContext<Products>): Observable<unknown> {
    return this.http
      .get<Product[]>('/api/products')
      .pipe(tap((list) => context.patchState({ list })));
  }

  @Action(OpenProduct, { cancelUncompleted: true })
  open(context: StateContext<Products>, { sku }: OpenProduct): Observable<unknown> {
    context.patchState({ current: null, isLoading: true });
    return this.http.get<ProductDetails>(`/api/products/${encodeURIComponent(sku)}`).pipe(
      tap((current) => context.patchState({ current })),
      finalize(() => context.patchState({ isLoading: false })),
    );
  }

  @Action(ToggleFavourite)
  toggleFavourite(context: StateContext<Products>): void {
    const { current, favourites } = ProductsState.products(context.getState());
    if (!current) return;
    context.patchState({
      favourites: favourites.includes(current.sku)
        ? favourites.filter((sku) => sku !== current.sku)
        : [...favourites, current.sku],
    });
  }
}

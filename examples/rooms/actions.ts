// What the page and the server both know.
export interface Item {
  readonly id: string;
  readonly text: string;
}

export class AddItem {
  static readonly type = '[List] Add';
  constructor(readonly text: string) {}
}

export class RemoveItem {
  static readonly type = '[List] Remove';
  constructor(readonly id: string) {}
}

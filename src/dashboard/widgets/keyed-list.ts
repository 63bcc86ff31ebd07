export interface Widget<Value> {
  readonly element: Element;
  update(value: Value): void;
}

/** Keeps a widget for each value of a list, so that focus and selection survive an update. */
export class KeyedList<Value, Item extends Widget<Value> = Widget<Value>> {
  private items = new Map<string | number, Item>();

  constructor(
    readonly element: HTMLElement,
    private readonly create: (value: Value) => Item,
    private readonly keyOf: (value: Value, index: number) => string | number = (_value, index) => index,
  ) {}

  get all(): Item[] {
    return [...this.items.values()];
  }

  update(values: readonly Value[]): void {
    const before = this.items;
    this.items = new Map();
    values.forEach((value, index) => {
      const key = this.keyOf(value, index);
      const item = before.get(key) ?? this.items.get(key) ?? this.create(value);
      item.update(value);
      this.items.set(key, item);
    });
    for (const [key, { element }] of before) if (!this.items.has(key)) element.remove();
    let next = this.element.firstElementChild;
    for (const { element } of this.items.values()) {
      if (element === next) next = element.nextElementSibling;
      else this.element.insertBefore(element, next);
    }
  }
}

interface Level<Value> {
  value: Value | undefined;
  next: Map<unknown, Level<Value>> | undefined;
}

/** A map whose keys are lists of names. On the path of every span, joining them into one text would cost too much. */
export class ByNames<Value> {
  private readonly root: Level<Value> = { value: undefined, next: undefined };
  readonly values: Value[] = [];

  get(names: readonly unknown[]): Value | undefined {
    let level: Level<Value> | undefined = this.root;
    for (let index = 0; level && index < names.length; index++) level = level.next?.get(names[index]);
    return level?.value;
  }

  /** For names that have no value yet. */
  add(names: readonly unknown[], value: Value): Value {
    let level = this.root;
    for (const name of names) {
      level.next ??= new Map();
      const below = level.next.get(name) ?? { value: undefined, next: undefined };
      level.next.set(name, below);
      level = below;
    }
    level.value = value;
    this.values.push(value);
    return value;
  }
}

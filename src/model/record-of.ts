/** An object with a value for each item of a list, under the name that the item has as `key`. */
export function recordOf<Item, Key extends keyof Item, Value>(
  items: readonly Item[],
  key: Key,
  valueFor: (item: Item) => Value,
): Record<Item[Key] & string, Value> {
  const record = {} as Record<Item[Key] & string, Value>;
  for (const item of items) record[item[key] as Item[Key] & string] = valueFor(item);
  return record;
}

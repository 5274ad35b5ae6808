// Filters that hold a name of the user's own, such as `attr.KEY`. A route declares one with that word in capitals.

const PLACEHOLDER = /(?<=\.)[A-Z]+(?=\.|$)/;

/** What stands in a parameter's name for the template's placeholder, if the name fits. */
export function filledIn(template: string, name: string): string | undefined {
  const [before = '', after] = template.split(PLACEHOLDER);
  const fits = after !== undefined && name.startsWith(before) && name.endsWith(after);
  return (fits && name.slice(before.length, name.length - after.length)) || undefined;
}

/** Each parameter of a checked query that fits the template, as the user's name and its value. */
export function filtersLike<Value = string>(query: object, template: string): [name: string, value: Value][] {
  return Object.entries(query).flatMap(([parameter, value]) => {
    const name = filledIn(template, parameter);
    return name === undefined ? [] : [[name, value]];
  });
}

const FIELD_OF_TYPE = { string: 'stringValue', boolean: 'boolValue', number: 'doubleValue' };

function anyValue(value) {
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } };
  const field = Number.isInteger(value) ? 'intValue' : FIELD_OF_TYPE[typeof value];
  return field ? { [field]: value } : value;
}

/** Plain values as OTLP attributes. An object is taken as an AnyValue already. */
export function keyValues(attributes) {
  return Object.entries(attributes).map(([key, value]) => ({ key, value: anyValue(value) }));
}

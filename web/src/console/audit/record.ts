import { humanize } from "../words";

type Value = string | boolean | string[];

type Fields = Partial<Record<string, string>>;

const attributePrefix = "attributes.";

/** Numbers are read as text, since an attribute has 64 bits and JSON.parse would round it. */
const quoteNumbers = (json: string) => json.replace(/"(?:[^"\\]|\\.)*"|(-?\d+)/g, (token, number?: string) => (number ? `"${number}"` : token));

/** The fields of a record, each as text. Each attribute is a field of its own. */
export function fieldsOf(json: string | null): Fields {
  const { attributes = {}, ...own } = JSON.parse(quoteNumbers(json ?? "{}")) as { attributes?: Record<string, Value> };
  const fields: [string, Value][] = [
    ...Object.entries<Value>(own),
    ...Object.entries(attributes).map(([name, value]): [string, Value] => [attributePrefix + name, value]),
  ];
  return Object.fromEntries(fields.map(([field, value]) => [field, Array.isArray(value) ? value.join(", ") : String(value)]));
}

const attributeIn = (field: string) => (field.startsWith(attributePrefix) ? field.slice(attributePrefix.length) : undefined);

export function fieldLabel(field: string): string {
  const attribute = attributeIn(field);
  return attribute ? `Attribute: ${attribute}` : humanize(field);
}

/** The names of the attributes that differ, or none if another field differs too. */
export function changedAttributes(before: Fields, after: Fields): string[] {
  const changed = Object.keys({ ...before, ...after }).filter((field) => before[field] !== after[field]);
  const attributes = changed.flatMap((field) => attributeIn(field) ?? []);
  return attributes.length === changed.length ? attributes : [];
}

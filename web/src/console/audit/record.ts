import { humanize } from "../words";

type Value = string | boolean | string[];

export type Fields = Partial<Record<string, string>>;

const attributePrefix = "attributes.";

/** Numbers are read as text, since an attribute has 64 bits and JSON.parse would round it. */
const quoteNumbers = (json: string) => json.replace(/"(?:[^"\\]|\\.)*"|(-?\d+)/g, (token, number?: string) => (number ? `"${number}"` : token));

/** The fields of a record, each as text, with a list's items on lines of their own. Each attribute is a field. */
export function fieldsOf(json: string | null): Fields {
  const { attributes = {}, ...own } = JSON.parse(quoteNumbers(json ?? "{}")) as { attributes?: Record<string, Value> };
  const fields: [string, Value][] = [
    ...Object.entries<Value>(own),
    ...Object.entries(attributes).map(([name, value]): [string, Value] => [attributePrefix + name, value]),
  ];
  return Object.fromEntries(fields.map(([field, value]) => [field, Array.isArray(value) ? value.join("\n") : String(value)]));
}

const attributeIn = (field: string) => (field.startsWith(attributePrefix) ? field.slice(attributePrefix.length) : undefined);

export const listIn = (value?: string) => (value ? value.split("\n") : []);

const labels: Partial<Record<string, string>> = {
  id: "ID",
  parent: "Inside",
  subject: "Who",
  target: "Where",
  scope: "Applies to",
  label: "Name",
  expires: "Until",
  lapses: "Answer by",
  inviter: "Invited by",
  managed: "Managed by the app",
  sha256: "SHA-256",
  app_role: "From the app's role",
};

export const fieldLabel = (field: string) => labels[field] ?? humanize(attributeIn(field) ?? field);

/** The names of the attributes that differ. */
export const changedAttributes = (before: Fields, after: Fields) =>
  Object.keys({ ...before, ...after })
    .filter((field) => before[field] !== after[field])
    .flatMap((field) => attributeIn(field) ?? []);

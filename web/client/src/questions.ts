import { complain } from "./complain.js";
import { lookUp, prefixed } from "./names.js";
import type { AttributeOf, ChoiceOf, Coordinate, FieldOf, Names, Permission, Profile, ReasonOf, Selecting } from "./names.js";
import type { Viewer } from "./operations.js";

const kinds = ["use", "anywhere", "profile", "permission", "see"] as const;

type Key = (typeof kinds)[number] | "on";

/** Forbids the keys of the other questions. */
export type Only<Keys> = Keys & Partial<Record<Exclude<Key, keyof Keys>, never>>;

export type Question<N extends Names = Names, On = unknown> =
  | Only<{
      /** Can the viewer use this field anywhere? "Mutation.payInvoice" */
      use: Coordinate<N>;
    }>
  | Only<{
      /** Does the viewer hold this permission on at least one target? */
      anywhere: Permission<N>;
    }>
  | Only<{
      /** Is this the active profile? */
      profile: Profile<N>;
    }>
  | Only<{
      /** Does the viewer hold this permission on the object? "invoice.pay" */
      permission: Permission<N>;
      on: Selecting<N, On, { permissions: readonly string[] }>;
    }>
  | Only<{
      /** May the viewer see this field of the object? "lineItems" */
      see: FieldOf<N, On>;
      on: Selecting<N, On, { hiddenFields: readonly string[] }>;
    }>;

export interface WhyNot<N extends Names, On> {
  permission: Permission<N>;
  on: Selecting<N, On, { permissions: readonly string[]; withheld: readonly { permission: string }[] }>;
}

/** Says what to show. The answer is no for a name that is not in `names`, and for a viewer or an object that has not loaded. */
export function can<N extends Names, On>(names: N, viewer: Viewer | null | undefined, question: Question<NoInfer<N>, On>): boolean {
  const asked = read(question);
  if (!asked) return false;
  const { kind, name, on } = asked;
  switch (kind) {
    case "use": {
      const dot = name.indexOf(".");
      if (dot < 0) return unknown("field", name);
      return isField(names, name.slice(0, dot), name.slice(dot + 1)) && lacks(viewer?.unavailableFields, name);
    }
    case "anywhere":
      return isPermission(names, name) && has(viewer?.permissions.anywhere, name);
    case "profile":
      return isProfile(names, name) && viewer?.profile?.name === name;
    case "permission":
      return isPermission(names, name) && has(selected(names, on, "permissions"), name);
    case "see": {
      const type = typeOf(on);
      return type !== undefined && isField(names, type, name) && lacks(selected(names, on, "hiddenFields"), name);
    }
  }
}

/** The condition that alone withholds a permission on an object, if there is one. */
export function reasonFor<N extends Names, On>(names: N, question: WhyNot<NoInfer<N>, On>): ReasonOf<N, On> | undefined {
  const asked = read(question);
  if (asked?.kind !== "permission" || !isPermission(names, asked.name)) return undefined;
  const withheld = selected(names, asked.on, "withheld") as { permission?: string }[] | undefined;
  if (withheld?.some(({ permission }) => !permission)) complain("select withheld { permission }.");
  return withheld?.find(({ permission }) => permission === asked.name) as ReasonOf<N, On> | undefined;
}

/** The values to which the viewer may set an attribute. Select them under its name: `status: choices(attribute: "status")`. */
export function choicesOf<N extends Names, On, Attribute extends AttributeOf<N, On>>(
  names: N,
  on: Selecting<NoInfer<N>, On, Record<NoInfer<Attribute>, readonly string[]>>,
  attribute: Attribute,
): ChoiceOf<N, On, Attribute>[] {
  const type = typeOf(on);
  if (type === undefined) return [];
  const values = lookUp(lookUp(names.choices, type), attribute);
  if (!values) {
    unknown("one_of or bool attribute", `${type}.${attribute}`);
    return [];
  }
  const offered = (selected(names, on, attribute, `${attribute}: choices(attribute: "${attribute}")`) ?? []) as string[];
  return offered.filter((value) => values.includes(value) || unknown(`value of ${type}.${attribute}`, value)) as ChoiceOf<N, On, Attribute>[];
}

/** Refuses a question of which only a part would be answered. Its type is not relied on, since JavaScript has none. */
function read(question: unknown) {
  const keys = Object(question) as Partial<Record<Key, unknown>>;
  const [kind, another] = kinds.filter((key) => key in keys);
  const name = kind && keys[kind];
  const isAboutObject = kind === "permission" || kind === "see";
  if (!kind || another) complain(`a question needs exactly one of ${kinds.join(", ")}.`);
  else if (typeof name !== "string") complain(`${kind} must be a name, and is ${name === null ? "null" : typeof name}.`);
  else if (isAboutObject !== "on" in keys) complain(`${kind}="${name}" ${isAboutObject ? "needs" : "takes no"} \`on\`.`);
  else return { kind, name, on: keys.on };
  return undefined;
}

const has = (list: readonly unknown[] | undefined, name: string) => Array.isArray(list) && list.includes(name);

/** A list of denials that is missing allows nothing. */
const lacks = (list: readonly unknown[] | undefined, name: string) => Array.isArray(list) && !list.includes(name);

const isPermission = (names: Names, name: string) => names.permissions.includes(name) || unknown("permission", name);

const isProfile = (names: Names, name: string) => names.profiles.includes(name) || unknown("profile", name);

const isField = (names: Names, type: string, field: string) => has(lookUp(names.fields, type), field) || unknown("field", `${type}.${field}`);

function unknown(what: string, name: string): false {
  complain(`"${name}" is no ${what}. Correct it, or run canis names again.`);
  return false;
}

function typeOf(on: unknown): string | undefined {
  if (!on) return undefined;
  const { __typename } = on as { __typename?: unknown };
  if (typeof __typename === "string") return __typename;
  complain("select __typename on each object that you ask about.");
  return undefined;
}

/** One list of the object's `viewerAccess`. */
function selected(names: Names, on: unknown, key: string, selection = key): unknown[] | undefined {
  if (!on) return undefined;
  const field = prefixed(names, "viewerAccess");
  const object = on as Partial<Record<string, Record<string, unknown> | null>> & { __typename?: string };
  const list = object[field]?.[key];
  if (Array.isArray(list)) return list as unknown[];
  complain(`select ${field} { ${selection} } on ${object.__typename ?? "the object"}.`);
  return undefined;
}

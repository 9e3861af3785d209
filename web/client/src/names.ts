/** What `canis names --lang ts` writes. */
export interface Names {
  prefix: string;
  permissions: readonly string[];
  profiles: readonly string[];
  fields: Readonly<Record<string, readonly string[]>>;
  choices: Readonly<Record<string, Readonly<Record<string, readonly string[]>>>>;
}

export type Permission<N extends Names> = N["permissions"][number];

export type Profile<N extends Names> = N["profiles"][number];

/** Such as "Invoice.lineItems". */
export type Coordinate<N extends Names> = { [Type in keyof N["fields"] & string]: `${Type}.${N["fields"][Type][number]}` }[keyof N["fields"] & string];

/** The entry for an object's type, or for any type if its `__typename` is not known. */
type EntryOf<ByType, On> = ByType[keyof ByType & ("__typename" extends keyof On ? On["__typename"] : unknown)];

export type FieldOf<N extends Names, On> = Item<EntryOf<N["fields"], NonNullable<On>>>;

export type AttributeOf<N extends Names, On> = KeyOfAny<EntryOf<N["choices"], NonNullable<On>>> & string;

export type ChoiceOf<N extends Names, On, Attribute> = Item<At<EntryOf<N["choices"], NonNullable<On>>, Attribute>>;

type AccessField<N extends Names> = "" extends N["prefix"] ? "viewerAccess" : `${Uncapitalize<N["prefix"]>}ViewerAccess`;

/** An object whose query has selected these parts of `viewerAccess`. It may not have loaded. */
export type Selecting<N extends Names, On, Parts> = (On & Record<AccessField<N>, Parts>) | null | undefined;

/** An item of `withheld`, with the fields that the object's query has selected. */
export type ReasonOf<N extends Names, On> = Item<At<At<On, AccessField<N>>, "withheld">>;

type Item<List> = List extends readonly (infer Value)[] ? Value : never;

type KeyOfAny<Union> = Union extends unknown ? keyof Union : never;

type At<Union, Key> = Union extends unknown ? Union[Key & keyof Union] : never;

/** The name that one of Canis's fields has in the app's schema. */
export function prefixed({ prefix }: Names, field: string): string {
  return prefix ? prefix.charAt(0).toLowerCase() + prefix.slice(1) + field.charAt(0).toUpperCase() + field.slice(1) : field;
}

/** Finds nothing that every object inherits, such as "constructor". */
export function lookUp<Value>(table: Readonly<Record<string, Value>> | undefined, name: unknown): Value | undefined {
  return table && typeof name === "string" && Object.hasOwn(table, name) ? table[name] : undefined;
}

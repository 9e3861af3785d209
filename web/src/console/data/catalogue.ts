import { createContext, useContext } from "react";
import { graphql } from "../generated";
import type { CatalogueQuery } from "../generated/graphql";
import { capitalize, conditionOf, countPermissions, distinct, humanize, inSentence, listOf, operationIn, permissionOf, typeIn } from "../words";

export const Catalogue = graphql(`
  query Catalogue {
    catalogue {
      types { name label plural description parents operations builtIn inTree managed attributes { name kind types oneOf } }
      permissions { name label description dangerous builtIn }
      profiles { name label description scope permissions }
      conditions { name type label request }
    }
  }
`);

type Contents = NonNullable<CatalogueQuery["catalogue"]>;

export type ObjectType = Contents["types"][number];

export type Permission = Contents["permissions"][number];

export const CatalogueContext = createContext<Contents>({ types: [], permissions: [], profiles: [], conditions: [] });

export function useCatalogue() {
  const { types, permissions, profiles, conditions } = useContext(CatalogueContext);
  const typeNamed = (name: string) => types.find((type) => type.name === name);
  const typeLabel = (name: string) => typeNamed(name)?.label ?? humanize(name);
  const plural = (name: string) => typeNamed(name)?.plural ?? humanize(name);
  const profileLabel = (name: string | null) => (name ? (profiles.find((profile) => profile.name === name)?.label ?? humanize(name)) : "Any profile");
  const permission = (name: string): Permission =>
    permissions.find((known) => known.name === name) ?? { name, label: humanize(operationIn(name)), description: "", dangerous: false, builtIn: false };
  const verb = (name: string) => {
    const { label, builtIn } = permission(name);
    if (builtIn) return undefined;
    if (!label.includes(" ") || / (of|for|on|to|in|from|with|about)$/.test(label)) return label;
    return typeNamed(typeIn(name))?.parents.length === 0 ? undefined : `${label} for`;
  };
  const permissionLabel = (name: string) => {
    const start = verb(name);
    return start ? `${start} ${inSentence(plural(typeIn(name)))}` : permission(name).label;
  };
  const conditionNamed = (name?: string | null) => conditions.find((condition) => condition.name === name);
  const isTypeless = (name?: string | null) => conditionNamed(name)?.type === "";
  const readsRequest = (name?: string | null) => Boolean(conditionNamed(name)?.request.length);
  const conditionLabel = (name: string) => `${isTypeless(name) ? "" : "those "}${conditionNamed(name)?.label ?? name}`;
  const extentLabel = (form: string) => {
    const name = conditionOf(form);
    if (!name) return "all";
    const about = conditionNamed(name)?.type;
    const tested = about && !form.startsWith(`${about}.`) ? `, going by the ${inSentence(typeLabel(about))}` : "";
    return `only ${conditionLabel(name)}${tested}${readsRequest(name) ? " (depends on the request)" : ""}`;
  };
  const typesAbove = (name: string) => {
    const above = new Set(typeNamed(name)?.parents);
    for (const type of above) typeNamed(type)?.parents.forEach((parent) => above.add(parent));
    return [...above];
  };
  return {
    /** The app's own come first: they are what people came for. */
    types: types.toSorted((a, b) => Number(a.builtIn) - Number(b.builtIn)),
    profiles,
    typeNamed,
    typeLabel,
    plural,
    /** The types that can lie above an object of a type, at any distance. */
    typesAbove,
    /** The types of the permissions that some profiles may hold, and those above them. */
    typesUsedBy: (names: string[]) => {
      const used = profiles.filter(({ name }) => names.includes(name)).flatMap((profile) => [...profile.permissions.map(typeIn), profile.scope ?? ""]);
      return distinct([...used, ...used.flatMap(typesAbove)]);
    },
    profileLabel,
    permission,
    /** What goes before the objects, as "Pay" does. Undefined if the permission's label is whole without them. */
    verb,
    /** For a list that the objects head: "See the cost", where the label is "See the cost of". */
    operationLabel: (name: string) => permission(name).label.replace(/ (of|for)$/, ""),
    /** "Pay invoices", or "See people". */
    permissionLabel,
    /** Whether a condition is about the person, the request or the time, and no object. */
    isTypeless,
    readsRequest,
    /** It finishes the word "only": "those assigned to them", or "with a second factor". */
    conditionLabel,
    /** How far a form reaches: "all", "only those assigned to them", or "only with a verified account". */
    extentLabel,
    formLabel: (form: string) => (conditionOf(form) ? `${permissionLabel(permissionOf(form))}, ${extentLabel(form)}` : permissionLabel(form)),
    /** What a role with no description is for: its permissions, or their number if they are many. */
    summary: (forms: string[]) => {
      const [extent, ...otherExtents] = distinct(forms.map(extentLabel));
      if (extent && forms.every(conditionOf) && otherExtents.length === 0 && forms.length <= 4) {
        return `${capitalize(listOf(forms.map((form) => inSentence(permissionLabel(permissionOf(form))))))}, ${extent}`;
      }
      const limited = (name: string) => {
        const start = verb(name);
        const picksObjects = forms.some((form) => permissionOf(form) === name && !isTypeless(conditionOf(form)));
        return start && picksObjects ? `${start} some ${inSentence(plural(typeIn(name)))}` : `${permissionLabel(name)} in some cases`;
      };
      const labels = distinct(forms.map(permissionOf)).map((name) => inSentence(forms.includes(name) ? permissionLabel(name) : limited(name)));
      return labels.length > 0 && labels.length <= 4 ? capitalize(listOf(labels)) : countPermissions(forms);
    },
    /** In the policy's order, with roles of no profile last. */
    byProfile: <Role extends { profile: string | null }>(roles: Role[]) =>
      distinct([...profiles.map(({ name }) => name), ...roles.map(({ profile }) => profile)])
        .map((profile) => ({ profile, label: profileLabel(profile), roles: roles.filter((role) => role.profile === profile) }))
        .filter((group) => group.roles.length > 0),
  };
}

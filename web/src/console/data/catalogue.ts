import { createContext, useContext } from "react";
import { graphql } from "../generated";
import type { CatalogueQuery } from "../generated/graphql";
import { conditionOf, humanize, permissionOf } from "../words";

export const Catalogue = graphql(`
  query Catalogue {
    catalogue {
      types { name label description parents operations builtIn inTree }
      profiles { name label description scope }
      conditions { name type label }
    }
  }
`);

export const CatalogueContext = createContext<NonNullable<CatalogueQuery["catalogue"]>>({ types: [], profiles: [], conditions: [] });

export function useCatalogue() {
  const { types, profiles, conditions } = useContext(CatalogueContext);
  const typeLabel = (name: string) => types.find((type) => type.name === name)?.label ?? humanize(name);
  const profileLabel = (name: string | null) => (name ? (profiles.find((profile) => profile.name === name)?.label ?? name) : "Any profile");
  const permissionLabel = (permission: string) => {
    if (permission === "team.member") return "Team member";
    const [type = "", operation = ""] = permission.split(".");
    return `${typeLabel(type)}: ${humanize(operation).toLowerCase()}`;
  };
  const conditionLabel = (name: string) => conditions.find((condition) => condition.name === name)?.label ?? name;
  const extentLabel = (form: string) => {
    const name = conditionOf(form);
    if (!name) return "all";
    const about = conditions.find((condition) => condition.name === name)?.type;
    const tested = about && !form.startsWith(`${about}.`) ? `, going by the ${typeLabel(about).toLowerCase()}` : "";
    return `only those ${conditionLabel(name)}${tested}`;
  };
  return {
    /** The app's own come first: they are what people came for. */
    types: types.toSorted((a, b) => Number(a.builtIn) - Number(b.builtIn)),
    treeTypes: types.filter((type) => type.inTree).map((type) => type.name),
    profiles,
    typeLabel,
    profileLabel,
    permissionLabel,
    /** It finishes the words "only those". */
    conditionLabel,
    /** The objects that a form reaches: "all", or "only those assigned to them". */
    extentLabel,
    formLabel: (form: string) => (conditionOf(form) ? `${permissionLabel(permissionOf(form))}, ${extentLabel(form)}` : permissionLabel(form)),
    /** In the policy's order, with roles of no profile last. */
    byProfile: <Role extends { profile: string | null }>(roles: Role[]) =>
      [...new Set([...profiles.map(({ name }) => name), ...roles.map(({ profile }) => profile)])]
        .map((profile) => ({ profile, label: profileLabel(profile), roles: roles.filter((role) => role.profile === profile) }))
        .filter((group) => group.roles.length > 0),
  };
}

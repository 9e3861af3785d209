import { createContext, useContext } from "react";
import { graphql } from "../generated";
import type { CatalogueQuery } from "../generated/graphql";
import { humanize } from "../words";

export const Catalogue = graphql(`
  query Catalogue {
    catalogue {
      types { name label description parents operations builtIn inTree }
      profiles { name label description }
    }
  }
`);

export const CatalogueContext = createContext<NonNullable<CatalogueQuery["catalogue"]>>({ types: [], profiles: [] });

export function useCatalogue() {
  const { types, profiles } = useContext(CatalogueContext);
  const typeLabel = (name: string) => types.find((type) => type.name === name)?.label ?? humanize(name);
  const profileLabel = (name: string | null) => (name ? (profiles.find((profile) => profile.name === name)?.label ?? name) : "Any profile");
  return {
    /** The app's own come first: they are what people came for. */
    types: types.toSorted((a, b) => Number(a.builtIn) - Number(b.builtIn)),
    treeTypes: types.filter((type) => type.inTree).map((type) => type.name),
    profiles,
    typeLabel,
    profileLabel,
    permissionLabel: (permission: string) => {
      if (permission === "team.member") return "Team member";
      const [type = "", operation = ""] = permission.split(".");
      return `${typeLabel(type)}: ${humanize(operation).toLowerCase()}`;
    },
    /** In the policy's order, with roles of no profile last. */
    byProfile: <Role extends { profile: string | null }>(roles: Role[]) =>
      [...new Set([...profiles.map(({ name }) => name), ...roles.map(({ profile }) => profile)])]
        .map((profile) => ({ profile, label: profileLabel(profile), roles: roles.filter((role) => role.profile === profile) }))
        .filter((group) => group.roles.length > 0),
  };
}

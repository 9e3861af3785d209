import { select, useData, type Loaded } from "../data/api";
import { useCan, useViewer } from "../data/canis";
import { usePlainName } from "../data/names";
import type { Scope } from "../data/scope";
import { graphql } from "../generated";
import { site } from "../words";

const FirstOrganization = graphql(`
  query FirstOrganization {
    organizations(first: 1) { nodes { id } }
  }
`);

const ChosenOrganization = graphql(`
  query ChosenOrganization($id: ID!) {
    node(id: $id) {
      __typename
      ... on Organization { id name profiles { name } viewerAccess { permissions } }
    }
  }
`);

/** With none in the URL, operators start on the site, and others in their first organization. */
export function useChosenScope(asked: string | undefined, allProfiles: string[]): Loaded<Scope> {
  const onSite = useViewer().permissions.site;
  const plain = usePlainName();
  const readsSome = useCan()({ use: "Query.organizations" });
  const seeking = !asked && readsSome && !onSite.includes("organization.read");
  const first = useData(FirstOrganization, seeking && {});
  const id = asked ?? (seeking ? first.data && (first.data.organizations?.nodes[0]?.id ?? site) : site);
  const chosen = useData(ChosenOrganization, id !== undefined && id !== site && { id });

  if (id === undefined) return { ...first, data: undefined };
  if (id === site) return { ...chosen, data: { id, name: "The whole site", permissions: onSite, profiles: allProfiles } };
  return select(chosen, ({ node }) =>
    node?.__typename === "Organization" && node.id === id
      ? { id, name: node.name ?? plain(id), permissions: node.viewerAccess.permissions, profiles: node.profiles.map(({ name }) => name) }
      : undefined,
  );
}

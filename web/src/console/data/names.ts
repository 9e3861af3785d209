import { useCan } from "../../shared/can";
import { graphql } from "../generated";
import type { NamedFragment } from "../generated/graphql";
import { idOf, roleLabel, site, typeOf } from "../words";
import { useData } from "./api";
import { useCatalogue } from "./catalogue";
import { useScope } from "./scope";

graphql(`
  fragment Named on Node {
    __typename
    id
    ... on Organization { name }
    ... on Team { name }
    ... on User { name }
    ... on Resource { name }
    ... on Role { roleName: name label }
  }
`);

const Names = graphql(`
  query Names($ids: [ID!]!, $organization: ID!, $members: Boolean!) {
    nodes(ids: $ids) { ...Named }
    organization(id: $organization) @include(if: $members) {
      members(among: $ids, first: 1000) { nodes { userId name } }
    }
  }
`);

export function nameOf(node: NamedFragment | null | undefined): string | undefined {
  if (node?.__typename === "Role") return roleLabel({ name: node.roleName, label: node.label });
  return node && "name" in node ? (node.name ?? undefined) : undefined;
}

/** Words a ref that has no name, or none that the viewer may read. */
export function usePlainName() {
  const { typeLabel } = useCatalogue();
  return (ref: string) => {
    if (ref === site) return "The whole site";
    if (ref === "everyone") return "Any signed-in user";
    if (ref === "anybody") return "Somebody who is not signed in";
    if (idOf(ref) === "*") return `Every ${typeLabel(typeOf(ref)).toLowerCase()}`;
    return typeOf(ref) === "role" ? idOf(ref) : ref;
  };
}

/** Looks up the names of objects, members and roles (as role:key) in one request. */
export function useNames(refs: (string | null | undefined)[]): (ref: string) => string {
  const scope = useScope();
  const can = useCan();
  const plain = usePlainName();
  const ids = [...new Set(refs.filter((ref): ref is string => Boolean(ref)))].slice(0, 1000);
  const members = scope.id !== site && can({ use: "Organization.members" });
  const { data } = useData(Names, ids.length > 0 && { ids, organization: scope.id, members });
  return (ref) =>
    nameOf(data?.nodes?.find(({ id }) => id === ref)) ??
    data?.organization?.members?.nodes.find(({ userId }) => userId === ref)?.name ??
    plain(ref);
}

import { select, useData } from "../data/api";
import { graphql } from "../generated";

graphql(`
  fragment GrantRow on Grant {
    id subject target roleKey permission expires expired lacksMembership managed appRole
    role { ...RoleFacts }
    holder { ...Named }
    member { name email }
    object { ...Named }
    viewerAccess { permissions }
  }
  fragment GrantPage on GrantConnection { nodes { ...GrantRow } totalCount pageInfo { ...More } }
`);

const On = graphql(`
  query GrantsOn($on: ID!, $role: String, $first: Int!, $after: String) {
    grants(target: $on, role: $role, first: $first, after: $after) { ...GrantPage }
  }
`);

const Above = graphql(`
  query GrantsAbove($above: ID!, $first: Int!, $after: String) {
    inheritedGrants(target: $above, first: $first, after: $after) { ...GrantPage }
  }
`);

const Within = graphql(`
  query GrantsWithin($within: ID!, $role: String, $first: Int!, $after: String) {
    organization(id: $within) { grants(role: $role, first: $first, after: $after) { ...GrantPage } }
  }
`);

const Into = graphql(`
  query Memberships($into: ID!, $first: Int!, $after: String) {
    team(id: $into) { memberships(first: $first, after: $after) { ...GrantPage } }
  }
`);

const To = graphql(`
  query GrantsTo($to: ID!, $first: Int!, $after: String) {
    node(id: $to) {
      ... on Team { holdings(first: $first, after: $after) { ...GrantPage } }
      ... on User { holdings(first: $first, after: $after) { ...GrantPage } }
    }
  }
`);

const ToMember = graphql(`
  query GrantsToMember($to: ID!, $within: ID!, $first: Int!, $after: String) {
    organization(id: $within) { members(among: [$to]) { nodes { holdings(first: $first, after: $after) { ...GrantPage } } } }
  }
`);

/** One of these says which grants to list. `to` may come with `within`, and `role` with `on` or `within`. */
export interface Which {
  on?: string;
  above?: string;
  within?: string;
  /** A team, for the grants that make its members. */
  into?: string;
  to?: string;
  role?: string;
}

export function useGrants({ on, above, within, into, to, role }: Which, page: { first: number; after?: string }) {
  const lists = {
    on: select(useData(On, on !== undefined && { on, role, ...page }), (data) => data.grants),
    above: select(useData(Above, above !== undefined && { above, ...page }), (data) => data.inheritedGrants),
    into: select(useData(Into, into !== undefined && { into, ...page }), (data) => data.team?.memberships),
    within: select(useData(Within, within !== undefined && !to && { within, role, ...page }), (data) => data.organization?.grants),
    to: select(useData(To, to !== undefined && !within && { to, ...page }), ({ node }) =>
      node && "holdings" in node ? node.holdings : undefined,
    ),
    toMember: select(
      useData(ToMember, to !== undefined && within !== undefined && { to, within, ...page }),
      (data) => data.organization?.members?.nodes[0]?.holdings,
    ),
  };
  if (to) return within ? lists.toMember : lists.to;
  if (within) return lists.within;
  if (into) return lists.into;
  return above ? lists.above : lists.on;
}

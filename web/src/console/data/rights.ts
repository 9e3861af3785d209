import { graphql } from "../generated";
import { useData } from "./api";

const GrantRights = graphql(`
  query GrantRights($target: ID!) {
    viewer {
      read: can(anyOf: ["grant.read"], target: $target)
      give: can(anyOf: ["grant.create"], target: $target)
      take: can(anyOf: ["grant.delete"], target: $target)
      escalate: can(anyOf: ["grant.escalate"], target: $target)
    }
  }
`);

/** What the viewer may do with the grants on any target, the site and type:* included. Undefined while it loads. */
export function useGrantRights(target: string) {
  const { data, stale } = useData(GrantRights, { target });
  return stale ? undefined : data?.viewer;
}

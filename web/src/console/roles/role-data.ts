import { select, useData } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { graphql } from "../generated";
import { site } from "../words";

graphql(`
  fragment RoleFacts on Role { id key name label description profile scope permissions builtIn }
`);

const OneRole = graphql(`
  query OneRole($key: String!, $ref: ID!) {
    role(key: $key) { ...RoleFacts }
    viewer {
      update: can(anyOf: ["role.update"], target: $ref)
      delete: can(anyOf: ["role.delete"], target: $ref)
      countHolders: can(anyOf: ["grant.read"], target: $ref)
    }
  }
`);

export function useRole(key: string | undefined) {
  return select(
    useData(OneRole, key !== undefined && { key, ref: `role:${key}` }),
    ({ role, viewer }) => role && viewer && { role, may: viewer },
  );
}

/** The organization whose id starts the key, if any. */
export const ownerOf = (key: string) => (key.includes("/") ? `organization:${key.slice(0, key.lastIndexOf("/"))}` : undefined);

export function useScopeLabel() {
  const { typeLabel } = useCatalogue();
  return (scope: string | null) => (scope === site ? "The whole site" : scope ? typeLabel(scope) : "Anything");
}

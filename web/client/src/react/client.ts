import { ApolloClient, HttpLink, InMemoryCache, type TypePolicies } from "@apollo/client";
import type { Names } from "../names.js";
import { createLink } from "./link.js";
import type { Session } from "./session.js";

/** These types have no id, so two queries that select different parts would overwrite each other's. */
export function typePoliciesOf({ prefix }: Names): TypePolicies {
  return { [`${prefix}ViewerAccess`]: { merge: true }, [`${prefix}Permissions`]: { merge: true } };
}

export function createClient(names: Names, session: Session): ApolloClient {
  return new ApolloClient({
    link: createLink(session).concat(new HttpLink({ uri: session.endpoint })),
    cache: new InMemoryCache({ typePolicies: typePoliciesOf(names) }),
    // A refetch after a mutation must not join a request that left before it.
    queryDeduplication: false,
  });
}

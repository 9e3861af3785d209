import { graphql } from "../generated";
import type { NamedFragment } from "../generated/graphql";
import { distinct, humanize, idOf, inSentence, operationIn, roleLabel, site, typeIn, typeOf } from "../words";
import { useData } from "./api";
import { useCatalogue } from "./catalogue";
import { useScope } from "./scope";
import { useShowIds } from "./show-ids";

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
  query Names($ids: [ID!]!, $scope: ID!, $organization: ID, $members: Boolean!, $logged: Boolean!) {
    nodes(ids: $ids) { ...Named }
    organization(id: $scope) @include(if: $members) {
      members(among: $ids, first: 1000) { nodes { userId name email } }
    }
    loggedNames(ids: $ids, organization: $organization) @include(if: $logged) { ref name }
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
    if (/^user:erased-[a-z2-7]{16}$/.test(ref)) return `Erased person ${ref.slice(-4)}`;
    if (idOf(ref) === "*") return `Every ${inSentence(typeLabel(typeOf(ref)))}`;
    if (typeOf(ref) === "role") return humanize(ref.slice(Math.max(ref.lastIndexOf("/"), ref.indexOf(":")) + 1));
    return `${typeLabel(typeOf(ref))} ${idOf(ref)}`;
  };
}

export type Namer = (ref: string) => string;

/** "The whole site" and "Every customer" lose their capitals within a sentence. */
export const midSentence = (ref: string, name: Namer) => (ref === site || idOf(ref) === "*" ? inSentence(name(ref)) : name(ref));

/** Looks up the names of objects, members, people who have left, and roles (as role:key) in one request. */
export function useNames(refs: (string | null | undefined)[]): Namer {
  const { id: scope, name: scopeName, organization, has } = useScope();
  const plain = usePlainName();
  const ids = distinct(refs.filter((ref): ref is string => Boolean(ref))).slice(0, 1000);
  const members = scope !== site && has("user.read");
  const { data, stale, problem } = useData(Names, ids.length > 0 && { ids, scope, organization, members, logged: has("audit.read") });
  // An id must not flash up while its name is on the way.
  const unnamed = (ref: string) => (stale && !problem && ids.includes(ref) && ref.includes(":") ? "…" : plain(ref));
  return (ref) => {
    if (ref === scope) return scopeName;
    const member = data?.organization?.members?.nodes.find(({ userId }) => userId === ref);
    const logged = data?.loggedNames?.find((entry) => entry.ref === ref);
    return nameOf(data?.nodes?.find(({ id }) => id === ref)) ?? member?.name ?? logged?.name ?? member?.email ?? unnamed(ref);
  };
}

const technical = /\b[a-z][a-z0-9_]*:[^\s,;"]*[^\s,;".:]|[\w.-]+\/[a-z][a-z0-9_]*|\b[a-z][a-z0-9_]*\.[a-z][a-z0-9_]*\b(?![.@]\w)/g;

/** Puts names in place of the refs, role keys and permissions in the server's messages, unless the viewer wants ids. */
export function usePlainWords(texts: string[]): (text: string) => string {
  const { typeNamed, permissionLabel } = useCatalogue();
  const showIds = useShowIds();
  const refIn = (word: string) => {
    if (word.includes(":")) return typeNamed(typeOf(word)) && word;
    return word.includes("/") ? `role:${word}` : undefined;
  };
  const name = useNames(texts.flatMap((text) => text.match(technical) ?? []).map(refIn));
  const reword = (word: string) => {
    const ref = refIn(word);
    if (ref) return midSentence(ref, name);
    return typeNamed(typeIn(word))?.operations.includes(operationIn(word)) ? `“${permissionLabel(word)}”` : word;
  };
  return (text) => (showIds ? text : text.replace(technical, reword));
}

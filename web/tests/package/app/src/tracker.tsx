import { ApolloClient, gql, HttpLink, InMemoryCache, type TypedDocumentNode } from "@apollo/client";
import { useQuery } from "@apollo/client/react";
import { createCanis, createLink } from "@canis-graphql/client/react";
import { createRoot } from "react-dom/client";
import { names } from "./tracker-names";

const { Can, CanisProvider, typePolicies } = createCanis(names);

const client = new ApolloClient({
  link: createLink({ endpoint: "/graphql" }).concat(new HttpLink({ uri: "/graphql", headers: { "X-User": sessionStorage.getItem("user") ?? "" } })),
  cache: new InMemoryCache({ typePolicies }),
});

type Tickets<Access> = TypedDocumentNode<{ tickets: { edges: { node: { __typename: "Ticket"; canisViewerAccess: Access } }[] } }>;

const fields: Tickets<{ hiddenFields: string[] }> = gql`
  query Fields { tickets(where: { key: "T-1017" }) { edges { node { id canisViewerAccess { hiddenFields } } } } }
`;
const permissions: Tickets<{ permissions: string[] }> = gql`
  query Permissions { tickets(where: { key: "T-1017" }) { edges { node { id canisViewerAccess { permissions } } } } }
`;

Object.assign(window, { cached: () => [fields, permissions].map((query) => client.readQuery<unknown>({ query }) !== null) });

function Ticket() {
  const withFields = useQuery(fields).data?.tickets.edges[0]?.node;
  const withPermissions = useQuery(permissions).data?.tickets.edges[0]?.node;
  return (
    <ul>
      <Can use="Mutation.setRole"><li>Set a role</li></Can>
      <Can see="title" on={withFields}><li>Title</li></Can>
      <Can see="estimate" on={withFields}><li>Estimate</li></Can>
      <Can permission="ticket.read" on={withPermissions}><li>Read</li></Can>
      <Can permission="ticket.read_estimate" on={withPermissions}><li>Read the estimate</li></Can>
    </ul>
  );
}

createRoot(document.getElementById("root")!).render(
  <CanisProvider client={client} fallback={(problem) => <p role="alert">{problem?.code}</p>}>
    <Ticket />
  </CanisProvider>,
);

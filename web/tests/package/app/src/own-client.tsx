import { gql, type TypedDocumentNode } from "@apollo/client";
import { useFragment, useMutation, useQuery } from "@apollo/client/react";
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";
import { CanisProvider, useViewer } from "./canis";
import { client } from "./client";

type Itemized = { lineItems: unknown[] | null };

const list: TypedDocumentNode<{ invoices: { edges: { node: { __typename: "Invoice"; number: string } }[] } }> = gql`
  query List { invoices { edges { node { number biller } } } }
`;
const letters: TypedDocumentNode<{ newsletters: { totalCount: number } }> = gql`
  query Letters { newsletters { totalCount } }
`;
const details: TypedDocumentNode<{ invoices: { edges: { node: Itemized }[] } }> = gql`
  query Details { invoices(where: { number: "J-1013" }) { edges { node { number lineItems { description } } } } }
`;
const pay = gql`
  mutation Pay { payInvoice(id: "j13") { number lineItems { description } } }
`;
const biller: TypedDocumentNode<{ biller: string }> = gql`
  fragment Biller on Invoice { biller }
`;
const items: TypedDocumentNode<Itemized> = gql`
  fragment Items on Invoice { lineItems { description } }
`;

const summary = (invoice?: Itemized | null) => (invoice?.lineItems ? "line items" : "no line items");

// What the test reads and does outside React.
Object.assign(window, {
  cached: () => summary(client.readFragment({ id: 'Invoice:{"number":"J-1013"}', fragment: items })),
  fetched: async () => summary((await client.query({ query: details })).data?.invoices.edges[0]?.node),
});

function Note({ invoice }: { invoice: { __typename: "Invoice"; number: string } }) {
  const { complete } = useFragment({ fragment: biller, from: invoice });
  return complete && <input aria-label={`Note on ${invoice.number}`} />;
}

function Details() {
  const { data } = useQuery(details);
  return data && <p role="status">{summary(data.invoices.edges[0]?.node)}</p>;
}

function Page() {
  const [open, setOpen] = useState(false);
  const [send, { data: paid }] = useMutation(pay);
  const { data, loading } = useQuery(list);
  const count = useQuery(letters);
  return (
    <>
      <h1>{useViewer().id}</h1>
      <p>{useViewer().permissions.anywhere.includes("line_item.read") ? "May" : "May not"} read line items</p>
      <p>The list is {loading ? "loading" : "ready"}</p>
      <p>The letters are {count.loading ? "loading" : "ready"}</p>
      {data?.invoices.edges.map(({ node }) => <Note key={node.number} invoice={node} />)}
      <button onClick={() => setOpen(!open)}>Details</button>
      {open && <Details />}
      <button onClick={() => send()}>{paid ? "Paid" : "Pay"}</button>
    </>
  );
}

function App() {
  const [signIns, setSignIns] = useState(0);
  return (
    <>
      <button onClick={() => setSignIns(signIns + 1)}>Sign in again</button>
      <CanisProvider key={signIns} client={client} fallback={(problem) => <p role="alert">{problem?.code}</p>}>
        <Page />
      </CanisProvider>
    </>
  );
}

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);

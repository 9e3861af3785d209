import { createHash } from "node:crypto";
import { ApolloClient, CombinedGraphQLErrors, gql, HttpLink, InMemoryCache, type TypedDocumentNode } from "@apollo/client";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import { createLink } from "@canis-graphql/client/react";
import { expect, test, type Demo } from "./support/fixtures";

interface Invoices {
  invoices: { edges: { node: { biller: string; lineItems: unknown[] | null } }[] };
}

const SentInvoices: TypedDocumentNode<Invoices> = gql`
  query SentInvoices {
    invoices(where: { status: SENT }, orderBy: { field: NUMBER }) {
      edges {
        node {
          id
          biller
          lineItems {
            description
          }
        }
      }
    }
  }
`;

const Metrics: TypedDocumentNode<{ metrics: { organizations: number } }> = gql`
  query Metrics {
    metrics {
      organizations
    }
  }
`;

const itemized = (data?: Invoices) => data?.invoices.edges.map(({ node }) => [node.biller, node.lineItems !== null]);

const onlyJacks = [
  ["Jack's Landscaping", true],
  ["Jack's Landscaping", true],
  ["Tom's Lawn Care", false],
  ["Tom's Lawn Care", false],
];

const anaLink = (demo: Demo, options?: HttpLink.Options) =>
  new HttpLink({ uri: `${demo.url}/lawncare/graphql`, headers: { Authorization: "Bearer demo-ana" }, ...options });

function anaAs(demo: Demo, profile?: string) {
  const endpoint = `${demo.url}/lawncare/graphql`;
  const link = createLink({ endpoint, token: "demo-ana", profile }).concat(new HttpLink({ uri: endpoint }));
  return new ApolloClient({ link, cache: new InMemoryCache() });
}

const forbidden = { errors: [{ extensions: { code: "FORBIDDEN" } }] };

test("a denied field gives partial data and one error", async ({ demo }) => {
  const client = new ApolloClient({ link: anaLink(demo), cache: new InMemoryCache() });
  const { data, error } = await client.query({ query: SentInvoices, errorPolicy: "all" });
  expect(itemized(data)).toEqual(onlyJacks);
  expect(CombinedGraphQLErrors.is(error) && error.errors).toMatchObject([{ extensions: { code: "FORBIDDEN", permission: "line_item.read" } }]);
  await expect(client.query({ query: SentInvoices, fetchPolicy: "no-cache" })).rejects.toMatchObject(forbidden);
});

test("quiet denials keep the data under the default error policy, but a root field still fails", async ({ demo }) => {
  const client = anaAs(demo);
  expect(itemized((await client.query({ query: SentInvoices })).data)).toEqual(onlyJacks);
  await expect(client.query({ query: Metrics })).rejects.toMatchObject(forbidden);
});

test.describe("--denied extensions", () => {
  test.use({ demoFlags: ["--denied", "extensions"] });

  test("a client needs no header for quiet denials", async ({ demo }) => {
    const client = new ApolloClient({ link: anaLink(demo), cache: new InMemoryCache() });
    expect(itemized((await client.query({ query: SentInvoices })).data)).toEqual(onlyJacks);
  });

  for (const method of ["GET", "POST"]) {
    test(`a persisted query is sent once, and then by its hash with ${method}`, async ({ demo }) => {
      const sent: string[] = [];
      const recording: typeof fetch = (url, init) => {
        const text = (url as string) + ((init?.body as string | undefined) ?? "");
        sent.push(`${init?.method ?? ""} ${text.includes("lineItems") ? "text" : "hash"}`);
        return fetch(url, init);
      };
      const persisted = new PersistedQueryLink({
        sha256: (query) => createHash("sha256").update(query).digest("hex"),
        useGETForHashedQueries: method === "GET",
      });
      const client = new ApolloClient({ link: persisted.concat(anaLink(demo, { fetch: recording })), cache: new InMemoryCache() });
      const ask = async (headers?: Record<string, string>) =>
        itemized((await client.query({ query: SentInvoices, fetchPolicy: "no-cache", context: { headers } })).data);

      expect(await ask()).toEqual(onlyJacks);
      expect(await ask()).toEqual(onlyJacks);
      // The query is kept, never its answer.
      expect(await ask({ Authorization: "Bearer demo-wes" })).toEqual([]);
      expect(sent).toEqual([`${method} hash`, "POST text", `${method} hash`, `${method} hash`]);
    });
  }
});

test("Canis-Profile picks a profile for one client, and switchProfile for all", async ({ demo }) => {
  const staff = anaAs(demo, "staff");
  expect((await staff.query({ query: Metrics })).data?.metrics.organizations).toBe(5);
  expect(itemized((await staff.query({ query: SentInvoices })).data)).toEqual([]);
  expect(itemized((await anaAs(demo).query({ query: SentInvoices })).data)).toEqual(onlyJacks);
  await expect(anaAs(demo, "admin").query({ query: SentInvoices })).rejects.toThrow(/profile/);

  await anaAs(demo).mutate({ mutation: gql(`mutation { switchProfile(profile: "staff") { id } }`) });
  expect((await anaAs(demo).query({ query: Metrics })).data?.metrics.organizations).toBe(5);
  expect(itemized((await anaAs(demo).query({ query: SentInvoices })).data)).toEqual([]);
});

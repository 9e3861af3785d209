import { ApolloClient, gql, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { createClient as createSseClient } from "graphql-sse";
import { createClient as createWsClient } from "graphql-ws";
import WebSocket from "ws";
import { changeUntil, createToken, takeLineItems } from "./support/access";
import { expect, test } from "./support/fixtures";
import { startCanis } from "./support/server";

const query = "subscription { accessChanged { permissions { anywhere } } }";

interface Result {
  data?: unknown;
  errors?: unknown;
}

/** What a subscription has sent, and how it ended. */
class Log {
  results: Result[] = [];
  end: unknown;
  next = (result: Result) => void this.results.push(result);
  error = (error: unknown) => void (this.end = error);
  complete = () => void (this.end = "complete");
}

const socket = (url: string, headers: Record<string, string>) =>
  createWsClient({ url: url.replace("http", "ws"), webSocketImpl: WebSocket, connectionParams: headers, retryAttempts: 0 });

const clients = {
  "graphql-ws": {
    subscribe: (url: string, headers: Record<string, string>, log: Log) => socket(url, headers).subscribe({ query }, log),
    revoked: (log: Log) => expect((log.end as { code: number }).code).toBe(4403),
  },
  "Apollo Client": {
    subscribe: (url: string, headers: Record<string, string>, log: Log) =>
      new ApolloClient({ link: new GraphQLWsLink(socket(url, headers)), cache: new InMemoryCache() })
        .subscribe({ query: gql(query) })
        .subscribe(({ data, error }) => (error ? log.error(error) : log.next({ data }))),
    revoked: (log: Log) => expect(String(log.end)).toMatch(/4403/),
  },
  "graphql-sse": {
    subscribe: (url: string, headers: Record<string, string>, log: Log) => createSseClient({ url, headers, retryAttempts: 0 }).subscribe({ query }, log),
    revoked: (log: Log) => {
      expect(log.results.at(-1)).toMatchObject({ errors: [{ extensions: { code: "UNAUTHENTICATED" } }] });
      expect(log.end).toBe("complete");
    },
  },
};

const holding = (...anywhere: string[]) => ({ data: { accessChanged: { permissions: { anywhere: expect.arrayContaining(anywhere) } } } });

for (const endpoint of ["/graphql", "/lawncare/graphql"]) {
  for (const [name, client] of Object.entries(clients)) {
    test(`${name} on ${endpoint} hears of a lost permission, and ends when its token is revoked`, async ({ demo }) => {
      const token = await createToken(demo, "ana");
      const log = new Log();
      client.subscribe(demo.url + endpoint, { Authorization: `Bearer ${token.secret}` }, log);
      await changeUntil(demo, () => expect.poll(() => log.results.at(-1), { timeout: 1000 }).toMatchObject(holding("line_item.read")));

      await takeLineItems(demo);
      await expect.poll(() => JSON.stringify(log.results.at(-1))).not.toContain("line_item.read");
      expect(log.results.at(-1)).toMatchObject(holding("invoice.read"));
      expect(log.end).toBeUndefined();

      await token.revoke();
      await expect.poll(() => log.end !== undefined).toBe(true);
      client.revoked(log);
    });
  }
}

for (const [what, headers] of Object.entries<Record<string, string>>({
  "a bad token": { Authorization: "Bearer demo-stranger" },
  "a profile that is not available": { Authorization: "Bearer demo-ana", "Canis-Profile": "admin" },
})) {
  test(`a websocket with ${what} is closed with 4403`, async ({ demo }) => {
    await expect(socket(`${demo.url}/graphql`, headers).iterate({ query }).next()).rejects.toMatchObject({ code: 4403 });
  });
}

test("graphql-sse connects again after a shutdown", async () => {
  const first = await startCanis(["demo"]);
  const connections: number[] = [];
  const log = new Log();
  const client = createSseClient({
    url: `${first.url}/graphql`,
    headers: { Authorization: "Bearer demo-ana" },
    retryAttempts: Infinity,
    retry: () => new Promise((resolve) => setTimeout(resolve, 100)),
    on: { connected: () => void connections.push(Date.now()) },
  });
  client.subscribe({ query }, log);
  await expect.poll(() => connections.length).toBe(1);
  await first.stop("SIGTERM");
  const before = connections.length;
  const second = await startCanis(["demo", "--addr", new URL(first.url).host]);
  try {
    await expect.poll(() => connections.length).toBeGreaterThan(before);
    expect(log.end).toBeUndefined();
  } finally {
    client.dispose();
    await second.stop();
  }
});

test.describe("at the limit on one caller's websockets", () => {
  test.use({ demoFlags: ["--max-subscriptions-per-caller", "1"] });

  test("graphql-ws tries again until there is room", async ({ demo }) => {
    const options = { url: `${demo.url.replace("http", "ws")}/graphql`, webSocketImpl: WebSocket, connectionParams: { Authorization: "Bearer demo-ana" } };
    const first = createWsClient({ ...options, lazy: false });
    await new Promise((resolve) => first.on("connected", resolve));
    const codes: number[] = [];
    const second = createWsClient({
      ...options,
      retryWait: async () => {
        await first.dispose();
        await new Promise((resolve) => setTimeout(resolve, 200));
      },
      on: { closed: (event) => void codes.push((event as { code: number }).code) },
    });
    const { value } = (await second.iterate({ query: "{ viewer { id } }" }).next()) as { value: Result };
    expect(value.data).toEqual({ viewer: { id: "user:ana" } });
    expect(codes[0]).toBe(1013);
    await second.dispose();
  });
});

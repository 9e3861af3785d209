import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createGatewayRuntime } from "@graphql-hive/gateway-runtime";
import { composeServices } from "@theguild/federation-composition";
import { buildSchema, parse } from "graphql";
import { createHandler } from "graphql-http/lib/use/http";
import { expect } from "./support/fixtures";
import { ask, globalId, test } from "./support/tracker";

const servers: Server[] = [];

async function listen(handler: RequestListener): Promise<string> {
  const server = createServer(handler).listen(0, "127.0.0.1");
  servers.push(server);
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
}

test.afterEach(() => {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

/** A subgraph that knows nothing of Canis, and names every ticket to everybody. */
async function chat() {
  const mentioned = ["T-1016", "T-1017", "T-1018", "T-2001", "T-9999"].map((name) => ({ id: globalId("Ticket", name) }));
  const handler = createHandler({ schema: buildSchema("type Query { mentioned: [Ticket] } type Ticket { id: ID! }"), rootValue: { mentioned } });
  const typeDefs = parse(`
    extend schema @link(url: "https://specs.apollo.dev/federation/v2.7", import: ["@key"])
    type Query { mentioned: [Ticket] }
    type Ticket @key(fields: "id", resolvable: false) { id: ID! }
  `);
  return { name: "chat", typeDefs, url: await listen((request, response) => void handler(request, response)) };
}

async function gateway(subgraphs: Record<string, string>): Promise<string> {
  const services = [await chat()];
  for (const [name, base] of Object.entries(subgraphs)) {
    const url = `${base}/graphql`;
    const { data } = await ask<{ _service: { sdl: string } }>(url, "Ana", "{ _service { sdl } }");
    services.push({ name, url, typeDefs: parse(data._service.sdl) });
  }
  const { supergraphSdl, errors } = composeServices(services);
  expect(errors).toBeUndefined();
  const runtime = createGatewayRuntime({
    supergraph: supergraphSdl ?? "",
    logging: false,
    maskedErrors: false,
    propagateHeaders: { fromClientToSubgraphs: ({ request }) => ({ "X-User": request.headers.get("X-User") }) },
  });
  return listen((request, response) => void runtime(request, response));
}

test("a gateway composes two guarded subgraphs and a third, and what is hidden stays hidden", async ({ subgraphs }) => {
  const url = await gateway(subgraphs);

  // Cy is a guest who has opened T-1017. The others are a colleague's, a deleted one, another workspace's, and none.
  const { data, errors } = await ask(url, "Cy", "{ mentioned { key title project { name } } }");
  expect(data).toEqual({ mentioned: [null, { key: "T-1017", title: "Add a search box", project: { name: "Website" } }, null, null, null] });
  expect(JSON.stringify(errors ?? [])).not.toMatch(/FORBIDDEN|NOT_FOUND|not found/);
  expect((await ask(url, "Dee", "{ mentioned { hours } }")).data).toEqual({ mentioned: [null, null, null, 30, null].map((hours) => ({ hours })) });

  // From the second subgraph to the first, and back. Bob may see the hours of what is assigned to him.
  const bob = await ask(url, "Bob", "{ busiest { key hours assignee { name } } }");
  expect(bob.data).toEqual({
    busiest: [
      { key: "T-1019", hours: null, assignee: { name: "Ana" } },
      { key: "T-1016", hours: 4, assignee: { name: "Bob" } },
    ],
  });
  expect(bob.errors?.map((error) => error.extensions?.code)).toEqual(["FORBIDDEN"]);
  expect(await ask(url, "Dee", "{ tickets { totalCount edges { node { key hours } } } }")).toEqual({
    data: { tickets: { totalCount: 1, edges: [{ node: { key: "T-2001", hours: 30 } }] } },
  });

  const viewers = await ask<Record<string, { id: string }>>(url, "Ana", "{ a: canisViewer { id } b: hoursViewer { id } }");
  expect(viewers.data.a?.id).toMatch(/^user:/);
  expect(viewers.data.b).toEqual(viewers.data.a);
});

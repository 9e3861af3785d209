import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";
import relay, { type ConcreteRequest, type EnvironmentConfig } from "relay-runtime";
import { binary } from "./support/build";
import { expect, test, type Demo } from "./support/fixtures";

const require = createRequire(import.meta.url);

// The viewer has the id of the user, and each Ref that of an object.
const queries = {
  queriesObjectsQuery: `{ user(id: "user:tom") { id name } node(id: "organization:toms") { __typename id ... on Organization { name } } }`,
  queriesRefsQuery: `{ viewer { id objects(anyOf: ["organization.read"], type: "organization") { nodes { id } } } }`,
  queriesTypesQuery: `{ user(id: "user:tom") { __typename } viewer { __typename } }`,
};

/** Runs Relay's own compiler on the schema that `canis schema` prints. */
function compile(folder: string) {
  mkdirSync(`${folder}/src`, { recursive: true });
  writeFileSync(`${folder}/schema.graphql`, execFileSync(binary, ["schema"]));
  writeFileSync(`${folder}/package.json`, "{}");
  writeFileSync(`${folder}/relay.config.json`, JSON.stringify({ src: "src", schema: "schema.graphql", language: "javascript", eagerEsModules: false }));
  writeFileSync(`${folder}/src/queries.js`, Object.entries(queries).map(([name, text]) => `graphql\`query ${name} ${text}\`;`).join("\n"));
  execFileSync(require("relay-compiler") as string, [], { cwd: folder });
  return Object.keys(queries).map((name) => require(`${folder}/src/__generated__/${name}.graphql.js`) as ConcreteRequest);
}

/** Fetches each query, and returns what the server sent and what the store then holds. */
async function sentAndStored(demo: Demo, requests: ConcreteRequest[], config: Partial<EnvironmentConfig>) {
  const sent: unknown[] = [];
  const network = relay.Network.create(async ({ text }) => {
    const data = await demo.as<Record<string, unknown>>("tom", text ?? "");
    sent.push(data);
    return { data };
  });
  const environment = new relay.Environment({ network, store: new relay.Store(new relay.RecordSource()), ...config });
  const operations = requests.map((request) => relay.createOperationDescriptor(request, {}));
  for (const operation of operations) await environment.execute({ operation }).toPromise();
  return { sent, stored: operations.map(({ fragment }) => environment.lookup(fragment).data) };
}

test("Relay's store stays right with the manual's getDataID", async ({ demo }, info) => {
  const manual = readFileSync(new URL("../../docs/frontends.md", import.meta.url), "utf8");
  const getDataID = runInNewContext(/const getDataID = ([^]*?);\n/.exec(manual)?.[1] ?? "") as EnvironmentConfig["getDataID"];
  const requests = compile(info.outputPath());

  const { sent, stored } = await sentAndStored(demo, requests, { getDataID });
  expect(stored.slice(0, 2)).toEqual(sent.slice(0, 2));
  expect(stored[2]).toEqual({ user: { __typename: "User" }, viewer: { __typename: "Viewer" } });

  const without = await sentAndStored(demo, requests, {});
  expect(without.stored).not.toEqual(stored);
});

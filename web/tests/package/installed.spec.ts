import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { buildClientSchema, getIntrospectionQuery, parse, validate, type IntrospectionQuery } from "graphql";
import { preview, type PreviewServer } from "vite";
import { createToken, takeLineItems } from "../support/access";
import { expect, test } from "../support/fixtures";
import type { Server } from "../support/server";
import { ask, key, test as withTracker } from "../support/tracker";
import { install, run, tsc } from "./install";

// All tests share one installation, so they are in one file.
let installed: ReturnType<typeof install>;

test.beforeAll(() => {
  test.setTimeout(180_000);
  installed = install();
  for (const mode of ["production", "development"]) run(installed.app, "npx", ["--no", "--", "vite", "build", "--outDir", mode], { NODE_ENV: mode });
});

test.afterAll(() => installed.remove());

let site: PreviewServer | undefined;

/** Serves a build of the app, with the API on the same origin, and opens one of its pages. */
async function open(page: Page, api: Pick<Server, "url">, name = "", stored: Record<string, string> = {}, mode = "development") {
  site = await preview({
    configFile: false,
    logLevel: "silent",
    root: installed.app,
    build: { outDir: mode },
    preview: { host: "127.0.0.1", port: 0, proxy: { "^/(lawncare/)?graphql": { target: api.url, ws: true } } },
  });
  await page.addInitScript((items) => Object.entries(items).forEach(([item, value]) => sessionStorage.setItem(item, value)), stored);
  await page.goto(`${site.resolvedUrls?.local[0] ?? ""}${name && `?${name}`}`);
}

/** Lets the server answer an operation, and keeps its answers from the page until `release`. */
async function delay(page: Page, operation: string) {
  let release = () => undefined as unknown;
  const released = new Promise<void>((resolve) => (release = resolve));
  const delayed = { answers: 0, release };
  await page.route("**/graphql", async (route) => {
    if (!route.request().postData()?.includes(`"operationName":"${operation}"`)) return route.fallback();
    const response = await route.fetch();
    const answer = { status: response.status(), json: (await response.json()) as unknown };
    delayed.answers++;
    await released;
    return route.fulfill(answer);
  });
  return delayed;
}

test.afterEach(async () => {
  await site?.close();
  site = undefined;
});

test.describe("types", () => {
  test("the app type-checks", () => {
    expect(run(installed.app, "npx", ["--no", "--", "tsc"])).toBe("");
  });

  for (const [module, moduleResolution] of Object.entries({ ESNext: "bundler", nodenext: "nodenext" })) {
    test(`each misspelt name fails tsc, with ${moduleResolution} resolution`, () => {
      const { app } = installed;
      const config = { extends: "./tsconfig.json", compilerOptions: { module, moduleResolution }, include: ["mistakes.tsx"] };
      writeFileSync(join(app, "mistakes.json"), JSON.stringify(config));
      const { stdout } = spawnSync("npx", ["--no", "--", "tsc", "-p", "mistakes.json"], { cwd: app, encoding: "utf8" });
      const lines = readFileSync(join(app, "mistakes.tsx"), "utf8").split("\n");
      const refused = stdout.match(/^\S.*/gm)?.map((error) => lines[Number(/^mistakes\.tsx\((\d+)/.exec(error)?.[1]) - 1] ?? error);
      expect([...new Set(refused)]).toEqual(lines.filter((line) => line.endsWith("; // wrong")));
    });
  }
});

test("the manual installs the file that npm pack makes", () => {
  expect(readFileSync(join(import.meta.dirname, "../../../docs/frontends.md"), "utf8")).toContain(`/${installed.packed} `);
});

test("the manual's app hides, disables, offers choices and switches profile", async ({ page, demo }) => {
  const invoice = (number: string) => page.getByRole("article", { name: number });
  await open(page, demo, "", {}, "production");
  await expect(page.getByRole("article")).toHaveCount(8);
  await expect(page.locator("article ul")).toHaveCount(4);
  await expect(invoice("J-1013").getByRole("button")).toBeEnabled();
  await expect(invoice("J-1013").getByRole("option")).toHaveText(["PAID"]);
  await expect(invoice("J-1001").getByRole("button")).toBeDisabled();
  await expect(invoice("J-1001").getByRole("button")).toHaveAccessibleDescription("Only for those that await payment");
  await expect(invoice("J-1001").getByRole("option")).toHaveCount(0);

  await demo.as("jack", `mutation { updateRole(key: "jacks/residential", permissions: ["invoice.read"]) { key } }`);
  await expect(page.locator("article ul")).toHaveCount(0);
  await expect(invoice("J-1013").getByRole("button")).toHaveCount(0);

  await page.getByRole("button", { name: "Internal Staff" }).click();
  await expect(page.getByText("You have no invoices.")).toBeVisible();
});

test("the profile switches with no websocket", async ({ page, demo }) => {
  await page.routeWebSocket(/graphql$/, () => undefined);
  await open(page, demo);
  await page.getByRole("button", { name: "Internal Staff" }).click();
  await expect(page.getByRole("button", { pressed: true })).toHaveText("Internal Staff");
});

for (const [mode, complaints] of Object.entries({ development: [expect.stringContaining('"Mutation.payInvioce" is no field')], production: [] })) {
  test(`an unknown name hides, with ${complaints.length} complaints in ${mode}`, async ({ page, demo }) => {
    const errors: string[] = [];
    page.on("console", (message) => message.type() === "error" && message.text().startsWith("Canis") && errors.push(message.text()));
    await open(page, demo, "session", {}, mode);
    await expect(page.getByText("Misspelt")).toHaveText("Misspelt and hidden");
    expect(errors).toEqual(complaints);
  });
}

test("a renewed token is sent, and the page stays", async ({ page, demo }) => {
  const { secret } = await createToken(demo, "ana");
  await open(page, demo, "session");
  await page.getByLabel("Note").fill("typed");
  await page.getByLabel("Token").fill(secret);
  const sent = page.waitForRequest((request) => Boolean(request.postData()?.includes("query Ask")));
  await page.getByRole("button", { name: "Ask" }).click();
  expect((await sent).headers()).toMatchObject({ authorization: `Bearer ${secret}`, "canis-profile": "client", "canis-denied": "extensions" });
  await expect(page.getByLabel("Note")).toHaveValue("typed");
});

test("a provider that was given a profile says why it cannot switch, and changes nothing", async ({ page, demo }) => {
  let said = "";
  page.on("dialog", (dialog) => {
    said = dialog.message();
    void dialog.dismiss();
  });
  await open(page, demo, "session");
  await page.getByRole("button", { name: "Internal Staff" }).click();
  await expect.poll(() => said).toContain('the profile is fixed as "client"');
  await expect(page.getByText("A client", { exact: true })).toBeVisible();
  expect(await demo.as("ana", "{ viewer { profile { name } } }")).toEqual({ viewer: { profile: { name: "client" } } });
});

test.describe("with an app's own client", () => {
  const call = (page: Page, name: "cached" | "fetched") => page.evaluate<string>(`${name}()`);
  const toggleDetails = (page: Page) => page.getByRole("button", { name: "Details" }).click();

  // After the refetch that follows connecting, only an event can change the page.
  test.beforeEach(async ({ page, demo }) => {
    let viewers = 0;
    page.on("requestfinished", (request) => request.postData()?.includes("CanisViewer") && viewers++);
    await open(page, demo, "own-client", { token: "demo-ana" });
    await expect.poll(() => viewers).toBeGreaterThanOrEqual(2);
    await expect(page.getByText("The list is ready")).toBeVisible();
    await expect(page.getByText("The letters are ready")).toBeVisible();
  });

  test("what the viewer has lost leaves the cache", async ({ page, demo }) => {
    await toggleDetails(page);
    await expect(page.getByRole("status")).toHaveText("line items");
    await toggleDetails(page);
    expect(await call(page, "cached")).toBe("line items");

    await takeLineItems(demo);
    await expect(page.getByText("May not read")).toBeVisible();
    expect(await call(page, "cached")).toBe("no line items");
    await toggleDetails(page);
    await expect(page.getByRole("status")).toHaveText("no line items");
  });

  test("typing stays, also under useFragment while another query answers first", async ({ page, demo }) => {
    const note = page.getByLabel("Note on J-1013");
    await note.fill("typed");
    const list = await delay(page, "List");
    await takeLineItems(demo);
    await expect(page.getByText("May not read")).toBeVisible();
    await expect(page.getByText("The letters are ready")).toBeVisible();
    await expect(page.getByText("The list is loading")).toBeVisible();
    await expect(note).toHaveValue("typed");
    list.release();
    await expect(page.getByText("The list is ready")).toBeVisible();
    await expect(note).toHaveValue("typed");
  });

  test("a query in flight gets an answer from after the change", async ({ page, demo }) => {
    const details = await delay(page, "Details");
    const answer = call(page, "fetched");
    await expect.poll(() => details.answers).toBe(1);
    await takeLineItems(demo);
    await expect(page.getByText("May not read")).toBeVisible();
    details.release();
    expect(await answer).toBe("no line items");
  });

  test("a mutation in flight is sent once, and its answer does not stay in the cache", async ({ page, demo }) => {
    const pay = await delay(page, "Pay");
    await page.getByRole("button", { name: "Pay" }).click();
    await expect.poll(() => pay.answers).toBe(1);
    await takeLineItems(demo);
    await expect(page.getByText("May not read")).toBeVisible();
    pay.release();
    await expect(page.getByRole("button", { name: "Paid" })).toBeVisible();
    await expect.poll(() => call(page, "cached")).toBe("no line items");
    expect(pay.answers).toBe(1);
  });

  test("a refetch of the viewer that fails is made again", async ({ page, demo }) => {
    await page.clock.install();
    await page.route("**/graphql", (route) => route.abort());
    const failed = page.waitForEvent("requestfailed", (request) => Boolean(request.postData()?.includes("CanisViewer")));
    await takeLineItems(demo);
    await failed;
    await expect(page.getByText("May read")).toBeVisible();
    await page.unroute("**/graphql");
    await page.clock.fastForward(5000);
    await expect(page.getByText("May not read")).toBeVisible();
  });

  for (const [who, token, shown] of [["another user", "demo-wes", "user:wes"], ["nobody", "", "UNAUTHENTICATED"]] as const) {
    test(`the cache is emptied when ${who} is signed in`, async ({ page }) => {
      expect(await call(page, "fetched")).toBe("line items");
      // Connecting would empty it too.
      await page.evaluate("WebSocket.prototype.send = () => {}");
      await page.evaluate((secret) => sessionStorage.setItem("token", secret), token);
      await page.getByRole("button", { name: "Sign in again" }).click();
      await expect(page.getByText(shown)).toBeVisible();
      expect(await call(page, "cached")).toBe("no line items");
    });
  }
});

test.describe("with a prefixed schema", () => {
  for (const [user, shown] of Object.entries({
    Ana: ["Set a role", "Title", "Estimate", "Read", "Read the estimate"],
    Bob: ["Title", "Read"],
  })) {
    withTracker(`${user} is shown what the tracker allows`, async ({ page, subgraphs }) => {
      await open(page, { url: subgraphs.tracker }, "tracker", { user: key(user) });
      await expect(page.getByRole("listitem")).toHaveText(shown);
      expect(await page.evaluate("cached()"), "both selections are cached").toEqual([true, true]);
    });
  }

  withTracker("a 401 in plain text is UNAUTHENTICATED", async ({ page, subgraphs }) => {
    await open(page, { url: subgraphs.tracker }, "tracker");
    await expect(page.getByRole("alert")).toHaveText("UNAUTHENTICATED");
  });
});

withTracker("the core compiles and runs with nothing else installed, also under a prefix", async ({ demo, subgraphs }) => {
  const { core } = installed;
  expect(readdirSync(join(core, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["@canis-graphql"]);
  const compilerOptions = { module: "nodenext", target: "ES2022", strict: true, types: [] };
  writeFileSync(join(core, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["src/core.ts", "src/tracker-names.ts"] }));
  run(core, tsc, []);

  const url = `${subgraphs.tracker}/graphql`;
  const script = `
    import { can, operationsOf } from "@canis-graphql/client";
    import { mayPay } from "./src/core.js";
    import { names } from "./src/tracker-names.js";
    const maySetRoles = async (user) => {
      const headers = { "X-User": user, "Content-Type": "application/json" };
      const response = await fetch("${url}", { method: "POST", headers, body: JSON.stringify({ query: operationsOf(names).viewer }) });
      return can(names, (await response.json()).data.viewer, { use: "Mutation.setRole" });
    };
    const pay = await Promise.all(["demo-ana", "demo-wes", ""].map((token) => mayPay("${demo.url}/lawncare/graphql", token)));
    const setRoles = await Promise.all(["${key("Ana")}", "${key("Bob")}"].map(maySetRoles));
    console.log(JSON.stringify({ pay, setRoles, operations: Object.values(operationsOf(names)) }));`;
  const { operations, ...answers } = JSON.parse(run(core, process.execPath, ["--input-type=module", "-e", script])) as { operations: string[] };
  expect(answers).toEqual({ pay: [true, false, false], setRoles: [true, false] });

  // The tracker has no websocket and no profiles, so the other two are only validated.
  const schema = buildClientSchema((await ask<IntrospectionQuery>(url, "Ana", getIntrospectionQuery())).data);
  expect(operations.map((operation) => validate(schema, parse(operation)))).toEqual([[], [], []]);
});

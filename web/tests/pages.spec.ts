import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { createServer, request as forward } from "node:http";
import type { AddressInfo } from "node:net";
import { binary } from "./support/build";
import { expect, test } from "./support/fixtures";
import { editorsLoaded, result } from "./support/graphiql";
import { startCanis } from "./support/server";

test("every page works under a prefix", async ({ page, demo }) => {
  const strayed: string[] = [];
  const proxy = createServer((request, response) => {
    const { url = "", method, headers } = request;
    if (!url.startsWith("/a/b/")) strayed.push(url);
    const upstream = forward(demo.url + url.replace("/a/b", ""), { method, headers: { ...headers, upgrade: "" } }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode ?? 502, answer.headers)),
    );
    request.pipe(upstream.on("error", () => response.destroy()));
  }).listen(0, "127.0.0.1");
  await once(proxy, "listening");
  const prefix = `http://127.0.0.1:${(proxy.address() as AddressInfo).port}/a/b`;

  await page.goto(`${prefix}/`);
  await expect(page.getByRole("heading").first()).toBeVisible();
  await page.goto(`${prefix}/graphiql`);
  await expect(page.getByLabel("Profile")).toContainText("Client");
  await page.goto(`${prefix}/lawncare/`);
  await expect(page.getByRole("region", { name: "Invoices" }).getByRole("article")).toHaveCount(8);
  expect(strayed).toEqual([]);
  proxy.close().closeAllConnections();
});

test("a real server's GraphiQL takes a token, stores none, and shows nothing of the demo", async ({ page }, { outputDir }) => {
  mkdirSync(outputDir, { recursive: true });
  const token = execFileSync(binary, ["init"], { cwd: outputDir, encoding: "utf8", stdio: "pipe" }).trim();
  const server = await startCanis(["serve"], outputDir);
  try {
    await page.goto(`${server.url}/graphiql`);
    await page.getByLabel("Token").fill(token);
    await editorsLoaded(page);
    await page.getByRole("button", { name: /^Execute query/ }).click();
    await expect(result(page)).toContainText('"id": "user:');
    await expect(page.locator("body")).not.toContainText(/Ana|lawn/i);
    expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain(token);
  } finally {
    await server.stop();
  }
});

test.describe("--console=false --graphiql=false", () => {
  test.use({ demoFlags: ["--console=false", "--graphiql=false"] });

  test("leave only the app's page", async ({ request }) => {
    for (const path of ["/", "/settings.json", "/graphiql", "/graphiql/settings.json", "/lawncare/missing", "/lawncare/assets/"]) {
      const response = await request.get(path);
      expect([response.status(), await response.json()], path).toMatchObject([404, { errors: [{ extensions: { code: "NOT_FOUND" } }] }]);
    }
    expect(await (await request.get("/lawncare/licenses.txt")).text()).toContain("@apollo/client");
  });
});

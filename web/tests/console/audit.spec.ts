import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect } from "../support/fixtures";
import { callApi } from "../support/server";
import { acme, test } from "./site";
import { button, pick, signInWith } from "./steps";

test("the log tells what happened, by role and by date, and names people who have left", async ({ page, serve }) => {
  const site = await serve([
    ...acme,
    { kind: "object", id: "user:noa", name: "Noa Body", email: "noa@example.com" },
    { kind: "role", id: "acme/commercial", label: "Business", profile: "client", permissions: ["invoice.read"] },
  ]);
  const olga = site.tokenOf("user:olga");
  const { invite } = await callApi<{ invite: { id: string } }>(
    site.url,
    olga,
    `mutation { updateRole(key: "acme/commercial", label: "Commercial", permissions: ["invoice.pay"]) { key }
      invite(input: {email: "noa@example.com", roles: ["acme/commercial"], target: "organization:acme"}) { id } }`,
  );
  await callApi(site.url, site.tokenOf("user:noa"), `mutation { acceptInvitation(id: "${invite.id}") { changed } }`);
  await callApi(site.url, olga, `mutation { removeMember(organization: "organization:acme", user: "user:noa") { changed } }`);
  await callApi(site.url, site.operator, `mutation { deleteUser(id: "user:noa") { changed } }`);

  await signInWith(page, `${site.url}/#/audit`, olga);
  await page.getByLabel("Role", { exact: true }).selectOption({ label: "Commercial" });
  const sentences = page.locator("summary > span");
  await expect(sentences).toHaveCount(6);
  expect((await sentences.allInnerTexts()).sort()).toEqual([
    "Noa Body accepted an invitation from Olga Owner, as Commercial for Acme",
    "Noa Body got Commercial for Acme, by accepting an invitation from Olga Owner",
    "Olga Owner changed the role Commercial: added “Pay invoices”; took out “Read invoices”; renamed it from Business",
    "Olga Owner invited noa@example.com as Commercial for Acme",
    "Olga Owner took Commercial for Acme away from Noa Body",
    "The system created the role Business, with “Read invoices”",
  ]);
  await pick(page, "About", "Noa");
  await expect(sentences).toHaveCount(2);

  await page.getByLabel("To", { exact: true }).fill("2020-01-01");
  await expect(page.getByText("No change matches these filters.")).toBeVisible();
  const today = await page.evaluate(() => new Date().toLocaleDateString("en-CA"));
  await page.getByLabel("To", { exact: true }).fill(today);
  await expect(sentences).toHaveCount(2);
  await page.getByLabel("From", { exact: true }).fill("2099-01-01");
  await expect(sentences).toHaveCount(0);
});

test("the whole log downloads as CSV, and its cells stay text", async ({ page, serve }) => {
  const names = ["=HYPERLINK(\"x\")", "+1", "-2", "@SUM(A1)", "007", "a;=1+1", "TRUE", "Zoë, \"Z\""];
  const site = await serve([
    ...acme,
    ...names.flatMap((name, i) => [
      { kind: "object", id: `user:u${i}`, name },
      { kind: "grant", subject: `user:u${i}`, role: "owner", target: "organization:acme" },
    ]),
    ...Array.from({ length: 450 }, (_, i) => ({ kind: "object", id: `customer:${i}`, parent: "organization:acme" })),
  ]);
  for (const i of names.keys())
    await callApi(site.url, site.tokenOf(`user:u${i}`), `mutation { createTeam(id: "team:${i}", parent: "organization:acme", name: "Crew") { id } }`);
  await signInWith(page, `${site.url}/#/audit`, site.tokenOf("user:olga"));
  const total = Number(/of (\d+)/.exec(await page.getByText(/^1–25 of/).innerText())?.[1]);
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, "Download as CSV").click()]);
  const lines = readFileSync(await download.path(), "utf8").split("\r\n");
  expect(lines).toHaveLength(1 + total + 1);
  expect(lines[0]).toMatch(/^\ufeffTime,"Who"/);
  const cellsOf = (line: string) => [...line.matchAll(/,"((?:[^"]|"")*)"/g)].map(([, text = ""]) => text.replaceAll('""', '"'));
  const rows = lines.slice(1, 1 + names.length).map(cellsOf).reverse();
  expect(rows.map(([who]) => who)).toEqual(["'=HYPERLINK(\"x\")", "'+1", "'-2", "'@SUM(A1)", "'007", "a;'=1+1", "'TRUE", "Zoë, \"Z\""]);
  expect(rows[1]?.[2]).toBe("'+1 created the team Crew");
});

test("the log tells of a start with a changed policy", async ({ page, serve }) => {
  const policy = `{version: 2, roles: {operator: {scope: site, permissions: ["*"]}}}`;
  const site = await serve([], [], policy);
  await signInWith(page, `${site.url}/#/audit`, site.operator);
  const hash = createHash("sha256").update(policy).digest("hex").slice(0, 12);
  await expect(page.locator("summary > span").first()).toHaveText(`The system started with a changed policy, whose SHA-256 begins with ${hash}`);
});

import { expect, expectAccessible } from "../support/fixtures";
import { ask, globalId, key, test } from "../support/tracker";
import { heading, signInWith } from "./steps";

test("the console names an app's rows, and leaves the grants in its tables to it", async ({ page, subgraphs }, info) => {
  const canis = `${subgraphs.tracker}/canis`;
  const { data } = await ask<{ createToken: { secret: string } }>(`${canis}/graphql`, "Ana", `mutation { createToken(name: "test") { secret } }`);
  await ask(`${canis}/graphql`, "Ana", `mutation { grant(input: {subject: "user:${key("Cy")}", role: "contributor", target: "project:${key("Website")}"}) { changed } }`);
  await signInWith(page, `${canis}/`, data.createToken.secret);
  await page.getByRole("link", { name: "Records" }).click();
  await page.getByRole("link", { name: "Website" }).click();
  await expect(heading(page, "Website")).toBeVisible();

  const grants = page.getByRole("table", { name: "Access" }).first();
  const managed = grants.getByRole("row", { name: /Contractors/ });
  await expect(managed).toContainText("Managed by the app");
  await expect(managed.getByRole("button")).toHaveCount(0);
  await expect(grants.getByRole("button", { name: "Take away Contributor from Cy" })).toBeVisible();

  await expect(page.getByRole("link", { name: "T-1017" })).toBeVisible();
  await expect(page.getByRole("link", { name: "T-1018" })).toHaveCount(0);
  await expectAccessible(page);
  await page.screenshot({ path: info.outputPath("project.png"), fullPage: true });
  await page.getByRole("searchbox").first().fill("t-1016");
  await expect(page.getByRole("link", { name: "T-1017" })).toHaveCount(0);
  await expect(page.getByRole("link", { name: "T-1016" })).toBeVisible();

  await ask(`${subgraphs.tracker}/graphql`, "Ana", `mutation { updateTeam(id: "${globalId("Team", "Contractors")}", input: {addUserIDs: ["${globalId("User", "Bob")}"]}) { id } }`);
  await page.getByRole("link", { name: "Audit log" }).click();
  await expect(page.getByRole("listitem").filter({ hasText: "added" }).first()).toContainText("Ana added Bob to Contractors");
});

test("a grant to somebody whose membership is suspended is shown as not in effect", async ({ page, subgraphs }) => {
  const canis = `${subgraphs.tracker}/canis`;
  const { data } = await ask<{ createToken: { secret: string } }>(`${canis}/graphql`, "Ana", `mutation { createToken(name: "test") { secret } }`);
  await ask(`${canis}/graphql`, "Ana", `mutation { grant(input: {subject: "user:${key("Cy")}", role: "contributor", target: "project:${key("Website")}"}) { changed } }`);
  await signInWith(page, `${canis}/`, data.createToken.secret);
  await page.getByRole("link", { name: "Records" }).click();
  await page.getByRole("link", { name: "Website" }).click();
  const grant = page.getByRole("table", { name: "Access" }).first().getByRole("row", { name: /Take away Contributor/ });
  await expect(grant).toContainText("No end");

  await ask(`${subgraphs.tracker}/graphql`, "Ana", `mutation { setRole(workspaceID: "${globalId("Workspace", "Acme")}", userID: "${globalId("User", "Cy")}", role: suspended) { role } }`);
  await page.reload();
  await expect(grant).toContainText("Not in effect: no membership");
});

import { expect, expectAccessible } from "../support/fixtures";
import { clientId, startProvider } from "./provider";
import { acme, makesTokens, test } from "./site";
import { button, confirm, heading, signInWith } from "./steps";

let provider: Awaited<ReturnType<typeof startProvider>>;
test.beforeEach(async () => {
  provider = await startProvider();
});
test.afterEach(() => provider.stop());

const flagsFor = (audience: string) => ["--oidc-issuer", provider.issuer, "--oidc-audience", audience, "--oidc-client-id", clientId];

for (const audience of ["canis", clientId]) {
  test(`single sign-on for the audience ${audience} returns to the view, renews and signs out`, async ({ page, serve }) => {
    const site = await serve([...acme, { kind: "object", id: "user:pia" }, makesTokens("user:pia")], flagsFor(audience));
    await page.goto(`${site.url}/#/tokens`);
    await button(page, "Continue with single sign-on").click();
    await expect(heading(page, "API tokens")).toBeVisible();
    await expect(page).toHaveURL(`${site.url}/#/tokens`);

    await button(page, "New token").click();
    await page.getByLabel("Name", { exact: true }).fill("half typed");
    page.once("dialog", (leaving) => void leaving.accept());
    await page.evaluate((expired) => sessionStorage.setItem("canis.token:/", expired), provider.token(audience, -600));
    await page.reload();
    await expect(page.getByLabel("Name", { exact: true })).toHaveValue("half typed");
    await button(page, "Cancel").click();
    await button(page, /^Account: Pia Park/).click();
    await page.getByRole("menuitem", { name: "Sign out" }).click();
    await expect(heading(page, "Sign in")).toBeVisible();
    await expect.poll(() => page.evaluate(() => Object.keys(sessionStorage))).toEqual([]);
  });
}

test("the console asks for the configured scopes and parameters, and needs no audience", async ({ page, serve }) => {
  const flags = ["--oidc-scopes", "openid offline_access", "--oidc-parameters", "prompt=login&organization=a%26b"];
  const site = await serve(acme, ["--oidc-issuer", provider.issuer, "--oidc-client-id", clientId, ...flags]);
  await page.goto(`${site.url}/#/tokens`);
  await button(page, "Continue with single sign-on").click();
  await expect(heading(page, "API tokens")).toBeVisible();
  expect(Object.fromEntries(provider.state.asked)).toMatchObject({ scope: "openid offline_access", prompt: "login", organization: "a&b" });
  expect(provider.state.asked.has("audience")).toBe(false);
});

test("a provider's refusal, and a code that was not asked for, sign nobody in", async ({ page, serve }) => {
  const site = await serve(acme, flagsFor("canis"));
  provider.state.refuses = true;
  await page.goto(site.url);
  await button(page, "Continue with single sign-on").click();
  await expect(page.getByRole("alert")).toContainText("You are not on the list");
  await expectAccessible(page);
  await page.goto(`${site.url}/?code=made-up&state=made-up`);
  await expect(page.getByRole("alert")).toContainText("No matching state");
});

test("an API token signs in until it is revoked", async ({ page, serve }) => {
  const site = await serve([...acme, makesTokens("user:olga")]);
  await signInWith(page, site.url, "canis_wrong");
  await expect(page.getByRole("alert")).toContainText("The token is wrong");
  await expect(button(page, /single sign-on/)).toHaveCount(0);

  await signInWith(page, `${site.url}/#/tokens`, site.tokenOf("user:olga"));
  await button(page, "New token").click();
  await page.getByLabel("Name", { exact: true }).fill("laptop");
  await confirm(page, "Create token");
  const secret = await page.getByRole("code").innerText();
  await button(page, /^Account:/).click();
  await page.getByRole("menuitem", { name: "Sign out" }).click();

  await signInWith(page, `${site.url}/#/tokens`, secret);
  await expect(page.getByRole("row", { name: "laptop" })).toContainText("In use here");
  await button(page, "Revoke laptop").click();
  await confirm(page, "Revoke");
  await expect(heading(page, "Sign in")).toBeVisible();
});

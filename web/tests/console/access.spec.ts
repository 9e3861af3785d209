import { expect, test } from "../support/fixtures";
import { button, confirm, dialog, heading, pick, region, signInAs, submit } from "./steps";

test("an invitation is made, accepted and audited, and the member removed", async ({ page, context }) => {
  await signInAs(page, "Tom", "people");
  for (const email of ["nobody@example.com", "typo@example.com"]) {
    await button(page, "Invite").click();
    await page.getByLabel("Email address").fill(email);
    await page.getByRole("group", { name: "Lawn Care Worker" }).getByRole("checkbox", { name: "Entry level" }).check();
    await page.getByLabel("Last day").fill("2099-05-31");
    await confirm(page, "Invite");
    await expect(page.getByRole("row", { name: email })).toContainText("until May 31, 2099");
  }
  await button(page, "Withdraw the invitation to typo@example.com").click();
  await confirm(page, "Withdraw");
  await expect(page.getByRole("row", { name: "typo" })).toHaveCount(0);

  const noa = await context.newPage();
  await signInAs(noa, "Noa");
  await button(noa, "Accept").click();
  await expect(noa.getByText("You are acting as Lawn Care Worker.")).toBeVisible();

  await page.bringToFront();
  await page.getByRole("link", { name: "Audit log" }).click();
  await expect(page.getByText(/Tom Turner invited typo/)).toBeVisible();
  await pick(page, "About", "Noa");
  await expect(page.locator("summary")).toHaveText([/gave Entry level to Noa Body on Tom's Lawn Care/]);

  await page.goto("/#/person?id=user:nobody");
  await button(page, "Remove Noa Body").click();
  await confirm(page, "Remove");
  await expect(page.getByRole("row", { name: "Wes" })).toBeVisible();
  await expect(page.getByRole("row", { name: "Noa" })).toHaveCount(0);
});

test("access through nested teams is drawn, and so is a near miss", async ({ page, demo }) => {
  await demo.as(
    "tom",
    `mutation { createTeam(id: "team:interns", parent: "organization:toms", name: "Interns") { id }
    grant(input: {subject: "user:wes", permission: "team.member", target: "team:interns"}) { changed } }`,
  );
  await signInAs(page, "Tom", "teams");
  await button(page, "New team").click();
  await page.getByLabel("Name", { exact: true }).fill("Office");
  await confirm(page, "Create");
  await page.getByRole("link", { name: "Office" }).click();
  await button(page, "Add member").click();
  await pick(page, "Who", "Interns", "team");
  await confirm(page, "Add");
  await button(page, "Give roles").click();
  await page.getByRole("checkbox", { name: "Bookkeeper" }).check();
  await confirm(page, "Give");
  await expect(region(page, "What it holds")).toContainText("Bookkeeper");
  await expect(region(page, "Everybody in it")).toContainText("Wes Walker");

  await page.getByRole("link", { name: "Why", exact: true }).click();
  await pick(page, "Who", "Wes");
  await page.getByLabel("Permission").selectOption("invoice.send");
  await pick(page, "On", "customer:toms-ana", "customer");
  await page.getByLabel("Acting as").selectOption("admin");
  await expect(region(page, "How they get it").getByRole("listitem")).toHaveText([
    /^Wes Walker/,
    /^is a member of Interns/,
    /^is a member of Office/,
    /^has Bookkeeper on.*organization:toms$/,
    /^covers customer:toms-ana$/,
  ]);
  await page.getByLabel("Acting as").selectOption("worker");
  await page.reload();
  await expect(page.getByText("No. Wes Walker does not have Invoice: send")).toBeVisible();
  await expect(region(page, "Near miss: another profile")).toContainText("as Lawn Care Administrator");
});

test("an object shows direct and inherited access, and its holders are ticked", async ({ page, demo }) => {
  await signInAs(page, "Tom", "objects");
  await region(page, "Inside").getByRole("link", { name: "customer:toms-ana" }).click();
  const direct = region(page, "Direct access");
  await expect(direct).toContainText("Ana Alvarez");
  await expect(region(page, "Inherited access")).toContainText("Bea Bookman");

  await button(page, "Set holders").click();
  await dialog(page).getByLabel("Role").selectOption("toms/residential");
  await page.getByRole("checkbox", { name: "Ana Alvarez" }).uncheck();
  await page.getByRole("checkbox", { name: "Ben Baker" }).check();
  await demo.as(
    "tom",
    `mutation { grant(input: {subject: "user:wes", role: "toms/residential", target: "customer:toms-ana"}) { changed } }`,
  );
  await submit(page, "Give to 1, revoke from 1");
  await expect(page.getByRole("alert")).toContainText("That conflicts with what is already there");
  await expect(page.getByRole("checkbox", { name: "Wes Walker" })).toBeChecked();
  await confirm(page, "Give to 1, revoke from 1");
  await button(page, "Revoke Residential from Wes Walker").click();
  await confirm(page, "Revoke");
  await expect(direct.getByRole("row")).toHaveText([/Who/, /Ben Baker/]);
  // A client's role gives this only on the invoices that have been sent.
  await page.goto("/#/objects?id=invoice:t11");
  await page.getByLabel("Permission").selectOption("invoice.pay");
  await expect(region(page, "Who may…")).toContainText("Ben Baker");

  await page.getByRole("link", { name: "Tom's Lawn Care" }).first().click();
  await button(page, "Rename").click();
  await page.getByLabel("Name", { exact: true }).fill("Tom's");
  await submit(page, "Rename");
  await expect(page.getByRole("alert")).toHaveText(
    "That was not acceptedorganization:toms is a row of the app's own table: change it through the app.",
  );
});

test("profiles and organizations are switched by keyboard alone", async ({ page }) => {
  await signInAs(page, "Ana");
  const tabTo = async (name: RegExp) => {
    for (let i = 0; i < 20 && (await button(page, name).and(page.locator(":focus")).count()) === 0; i++)
      await page.keyboard.press("Shift+Tab");
    await page.keyboard.press("Enter");
    await expect(page.getByRole("menu")).toBeVisible();
  };
  await expect(page.getByText("You are acting as Client.")).toBeVisible();
  await tabTo(/^Organization/);
  await page.keyboard.type("toms");
  await expect(page.getByRole("menuitem")).toHaveText([/^Tom's Lawn Care/]);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await expect(region(page, "What you may do in Tom's Lawn Care")).toBeVisible();
  await tabTo(/^Acting as/);
  await page.keyboard.type("Home");
  await page.keyboard.press("Enter");
  await expect(page.getByRole("main")).toContainText("Referral");
  await page.goto("/#/?in=organization:greenseed");
  await expect(heading(page, "This organization is not available")).toBeVisible();
});

test("a server that is away is said to be, and what was typed stays", async ({ page }) => {
  await signInAs(page, "Tom", "role?key=toms/scheduler");
  await page.getByRole("checkbox", { name: "Job: complete" }).check();
  await button(page, "Review and save").click();
  await page.route("**/graphql", (route) => route.abort());
  await submit(page, "Save");
  await expect(dialog(page).getByRole("alert")).toContainText("The server could not be reached");
  await page.unroute("**/graphql");
  await confirm(page, "Save");
  await page.reload();
  await expect(page.getByRole("checkbox", { name: "Job: complete" })).toBeChecked();
});

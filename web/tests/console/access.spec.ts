import { expect, test } from "../support/fixtures";
import { button, confirm, dialog, heading, pick, preview, radio, region, signInAs, submit } from "./steps";

test("an invitation is made, accepted and audited, and the member removed", async ({ page, context }) => {
  await signInAs(page, "Tom", "people");
  for (const email of ["nobody@example.com", "typo@example.com"]) {
    await button(page, "Invite").click();
    await page.getByLabel("Email address").fill(email);
    await page.getByRole("group", { name: "Lawn Care Worker" }).getByRole("checkbox", { name: "Entry level" }).check();
    await radio(page, "All of Tom's Lawn Care").check();
    await page.getByLabel("Last day").fill("2099-05-31");
    await expect(preview(page)).toContainText("What they gain lasts until May 31, 2099.");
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
  await expect(page.locator("summary")).toHaveText([/^Noa Body got Entry level for Tom's Lawn Care until May 31, 2099, by accepting an invitation from Tom Turner/]);

  await page.goto("/#/person?id=user:nobody");
  await button(page, "Remove Noa Body").click();
  await confirm(page, "Remove");
  await expect(page.getByRole("row", { name: "Wes" })).toBeVisible();
  await expect(page.getByRole("row", { name: "Noa" })).toHaveCount(0);
});

test("access through nested teams is drawn, and so is what nearly gives it", async ({ page, demo }) => {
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
  await radio(page, "All of Tom's Lawn Care").check();
  await expect(preview(page)).toContainText("Wes Walker will be able to");
  await confirm(page, "Give");
  await expect(region(page, "Its roles")).toContainText("Bookkeeper");
  await expect(region(page, "Everybody in it")).toContainText("Wes Walker");

  await page.getByRole("link", { name: "Why", exact: true }).click();
  await pick(page, "Who", "Wes");
  await page.getByLabel("Permission").selectOption("invoice.send");
  await pick(page, "Where (optional)", "Ana", "customer");
  await expect(page.getByRole("status").filter({ hasText: "Yes" })).toContainText("Yes, as Lawn Care Administrator, for the invoices of Ana Alvarez");
  await expect(region(page, "How they get it").getByRole("listitem")).toHaveText([
    /^Wes Walker/,
    /^is a member of Interns/,
    /^is a member of Office/,
    /^has Bookkeeper on.*Tom's Lawn Care$/,
    /^covers T-/,
    /^Whatever the role, this is restricted to those that are still drafts/,
  ]);
  await page.getByLabel("Acting as").selectOption("worker");
  await page.reload();
  await expect(page.getByText("No, not as Lawn Care Worker. Wes Walker cannot send invoices for Ana Alvarez.")).toBeVisible();
  await expect(region(page, "Only under another profile")).toContainText("as Lawn Care Administrator");
});

test("an object shows direct and inherited access, and its holders are ticked", async ({ page, demo }) => {
  await signInAs(page, "Tom", "objects");
  await region(page, "Inside").getByRole("link", { name: "Ana Alvarez" }).click();
  const direct = region(page, "Direct access");
  await expect(direct).toContainText("Ana Alvarez");
  await expect(region(page, "Inherited access")).toContainText("Bea Bookman");

  await button(page, "Choose people for a role").click();
  await dialog(page).getByLabel("Role", { exact: true }).selectOption("toms/residential");
  await page.getByRole("checkbox", { name: "Ana Alvarez" }).uncheck();
  await page.getByRole("checkbox", { name: "Ben Baker" }).check();
  await demo.as(
    "tom",
    `mutation { grant(input: {subject: "user:wes", role: "toms/residential", target: "customer:toms-ana"}) { changed } }`,
  );
  await submit(page, "Give to 1, take from 1");
  await expect(page.getByRole("alert")).toContainText("That conflicts with what is already there");
  await expect(page.getByRole("checkbox", { name: "Wes Walker" })).toBeChecked();
  await confirm(page, "Give to 1, take from 1");
  await button(page, "Take away Residential from Wes Walker").click();
  await expect(preview(page)).toContainText(/Wes Walker will no longer be able to/);
  await confirm(page, "Take away");
  await expect(direct.getByRole("row")).toHaveText([/Who/, /Ben Baker/]);
  // A client's role gives this only on the invoices that have been sent.
  await page.goto("/#/objects?id=invoice:t11");
  await page.getByLabel("Permission").selectOption("invoice.pay");
  await expect(region(page, "Who may…")).toContainText("Ben Baker");

  await page.getByRole("link", { name: "Tom's Lawn Care" }).first().click();
  await expect(region(page, "Inside")).toContainText("Ben Baker");
  await expect(page.getByRole("button", { name: /^(Rename|Move|Delete|New customer)$/ }), "the app changes its own rows").toHaveCount(0);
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
  await page.getByRole("checkbox", { name: "Complete jobs" }).check();
  await button(page, "Review and save").click();
  await expect(preview(page)).toContainText("will be able to");
  await page.route("**/graphql", (route) => route.abort());
  await submit(page, "Save");
  await expect(dialog(page).getByRole("alert")).toContainText("The server could not be reached");
  await page.unroute("**/graphql");
  await confirm(page, "Save");
  await page.reload();
  await expect(page.getByRole("checkbox", { name: "Complete jobs" })).toBeChecked();
});

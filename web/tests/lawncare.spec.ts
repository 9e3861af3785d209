import type { Page, WebSocketRoute } from "@playwright/test";
import { createToken, takeLineItems } from "./support/access";
import { expect, expectAccessible, test } from "./support/fixtures";
import { callApi } from "./support/server";

const lineItems = (page: Page) => page.getByRole("list", { name: "Line items" });
const sections = (page: Page) => page.getByRole("heading", { level: 2 });
const cards = (page: Page, name: string) => page.getByRole("region", { name, exact: true }).getByRole("article");
const titles = (page: Page, name: string) => cards(page, name).getByRole("heading");
const pick = (page: Page, name: string) => page.getByLabel("Signed in as").selectOption({ label: name });

/** Opens Ana's page and waits for the refetch that follows its connecting, after which only an event can change it. */
async function openAnasPage(page: Page, connect: (socket: WebSocketRoute) => unknown = (socket) => socket.connectToServer()) {
  // A query that is in flight when the websocket connects is sent again, so the first answer must come first.
  const shown = cards(page, "Invoices").first().waitFor();
  await page.routeWebSocket(/graphql$/, (socket) => shown.then(() => connect(socket)));
  let answers = 0;
  page.on("response", (response) => {
    if (response.request().postData()?.includes("LatestInvoices")) answers++;
  });
  await page.goto("/lawncare/");
  await expect.poll(() => answers).toBe(2);
  await expect(cards(page, "Invoices")).toHaveCount(8);
  await expect(lineItems(page)).toHaveCount(4);
}

test("line items vanish from Ana's open page when Jack takes them out of his client role", async ({ page, demo }) => {
  await openAnasPage(page);
  const card = await page.getByRole("article", { name: "J-1001" }).elementHandle();
  await takeLineItems(demo);
  await expect(lineItems(page)).toHaveCount(0);
  await expect(cards(page, "Invoices")).toHaveCount(8);
  // Neither a reload nor a remount would keep the element.
  expect(await card.evaluate((element) => element.isConnected)).toBe(true);
});

test("a change made while the websocket was down shows once it is back", async ({ page, demo }) => {
  let open: WebSocketRoute | undefined;
  let down = false;
  await openAnasPage(page, (socket) => {
    if (down) return socket.close({ code: 1001 });
    open = socket;
    return socket.connectToServer();
  });
  down = true;
  await open?.close({ code: 1001 });
  await takeLineItems(demo);
  await expect(lineItems(page)).toHaveCount(4);
  down = false;
  await expect(lineItems(page)).toHaveCount(0);
});

test("the page empties when its token is revoked", async ({ page, demo }) => {
  const token = await createToken(demo, "ana");
  await page.route("**/settings.json", (route) => route.fulfill({ json: { demo: { people: [{ id: "user:ana", name: "Ana", token: token.secret }] } } }));
  await openAnasPage(page);
  await token.revoke();
  await expect(page.getByRole("status")).toContainText(/token|credentials/);
  await expect(page.getByRole("article")).toHaveCount(0);
});

test("each profile lands on its own dashboard, wherever the switch was made", async ({ page, demo }) => {
  await openAnasPage(page);
  await page.getByRole("button", { name: "Homeowner Association Rep" }).click();
  await expect(sections(page)).toHaveText(["Referrals", "Customers", "Campaigns"]);
  await expect(page.getByText("Payout")).toHaveCount(3);

  await demo.as("ana", `mutation { switchProfile(profile: "staff") { id } }`);
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Internal Staff");
  await expect(sections(page)).toHaveText(["Metrics", "Campaigns"]);
});

test("nothing of one person's shows while the next one's data is on its way", async ({ page }) => {
  await openAnasPage(page);
  await page.route("**/graphql", (route) => (route.request().postData()?.includes("LatestInvoices") ? undefined : route.continue()));
  await pick(page, "Tom Turner");
  await expect(sections(page)).toHaveText(["Jobs", "Invoices", "Customers", "Newsletters", "Campaigns"]);
  await expect(page.getByRole("region", { name: "Invoices" }).getByRole("article")).toHaveCount(0);
});

test("fields and buttons follow each person's roles", async ({ page }) => {
  const button = (name: string) => page.getByRole("button", { name, exact: true, disabled: false });
  const job = page.getByRole("article", { name: "Mow 12 Clover Lane" });
  await openAnasPage(page);
  await expect(button("Pay")).toHaveCount(4);

  await pick(page, "Bea Bookman");
  await expect(button("Send")).toHaveCount(4);
  await expect(job).toBeVisible();
  await expect(button("Pay").or(button("Mark done"))).toHaveCount(0);

  await pick(page, "Wes Walker");
  await expect(sections(page)).toHaveText(["Your schedule", "Campaigns"]);
  await job.getByRole("button", { name: "Mark done" }).click();
  await expect(job.getByRole("button")).toHaveCount(0);
  await expect(job).not.toContainText("$");

  await pick(page, "Tom Turner");
  await expect(job).toContainText("$22.00");

  await pick(page, "Ivy Ito");
  await page.getByLabel("Headline for").fill("<b>Sow now</b>");
  await expect(page.getByLabel("Budget")).toHaveCount(0);
  await button("Post ad").click();
  await expect(page.getByRole("heading", { name: "<b>Sow now</b>" })).toBeVisible();

  await pick(page, "Gil Green");
  await expect(page.getByLabel("Budget")).toBeVisible();

  await pick(page, "Noa Body");
  await expect(page.getByText("No business has given you a role yet.")).toBeVisible();
  await expect(sections(page)).toHaveText(["Campaigns"]);
});

test("an invoice goes from draft to sent to paid, and each spent button says why it is disabled", async ({ page }) => {
  const invoice = page.getByRole("article", { name: "J-1017" });
  const button = invoice.getByRole("button");
  await openAnasPage(page);
  await expect(invoice).toHaveCount(0);

  await pick(page, "Jack Juniper");
  await expect(button).toHaveText(["Send"]);
  await expect(button).toHaveAccessibleDescription("");
  await button.click();
  await expect(invoice.locator(".badge")).toHaveText("sent");
  await expect(button).toBeDisabled();
  await expect(button).toHaveAccessibleDescription("Only for those that are still drafts");

  await pick(page, "Ana Alvarez");
  await expect(button).toHaveText(["Pay"]);
  await button.click();
  await expect(invoice.locator(".badge")).toHaveText("paid");
  await expect(button).toBeDisabled();
  await expect(button).toHaveAccessibleDescription("Only for those that await payment");
  await expect(invoice.getByText("Only for those that await payment")).toBeVisible();
});

test("a second payment from a page that is out of date is refused with the reason", async ({ page, demo }) => {
  await openAnasPage(page);
  await callApi(`${demo.url}/lawncare`, "demo-ana", `mutation { payInvoice(id: "j13") { id } }`);
  await page.getByRole("article", { name: "J-1013" }).getByRole("button", { name: "Pay" }).click();
  await expect(page.getByRole("alert")).toContainText("only for those that await payment");
});

test("a job that Bea assigns to Wes joins his schedule", async ({ page }) => {
  await openAnasPage(page);
  await pick(page, "Wes Walker");
  await expect(titles(page, "Your schedule")).toHaveText([/^Feed/, /^Mow/]);
  await expect(page.getByRole("button", { name: "Assign" })).toHaveCount(0);

  await pick(page, "Bea Bookman");
  const job = page.getByRole("article", { name: "Edge the drive" });
  await job.getByLabel("Worker's id").fill("wes");
  await page.keyboard.press("Enter");
  await expect(job).toContainText("Assigned to wes");

  await pick(page, "Wes Walker");
  await expect(titles(page, "Your schedule")).toHaveText([/^Feed/, /^Mow/, /^Edge/]);
});

test("Ana gets newsletters and no drafts as a client, and her neighbours as a rep", async ({ page }) => {
  await openAnasPage(page);
  await expect(titles(page, "Newsletters")).toHaveText(["Mow high this summer", "It is time to mulch"]);
  await expect(cards(page, "Invoices").filter({ hasText: "draft" })).toHaveCount(0);
  await page.getByRole("button", { name: "Homeowner Association Rep" }).click();
  await expect(titles(page, "Customers")).toHaveText(["Ana Alvarez", "Ana Alvarez", "Ben Baker", "June Holt", "Mina Cho", "Ngozi Eze"]);
  await expect(cards(page, "Invoices")).toHaveCount(0);
});

test("somebody who is not signed in sees the campaigns that are running, and no budget", async ({ page }) => {
  await openAnasPage(page);
  await pick(page, "Not signed in");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Welcome");
  await expect(titles(page, "Campaigns")).toHaveText(["A thicker lawn in three weeks", "A mix that grows under trees"]);
  await expect(page.getByRole("main")).not.toContainText("$");

  await pick(page, "Gil Green");
  await expect(cards(page, "Campaigns")).toHaveCount(4);
  const campaign = page.getByRole("article", { name: "A thicker lawn" });
  await expect(campaign).toContainText("$1,500.00");
  await campaign.getByRole("button", { name: "Stop" }).click();
  await expect(campaign).toContainText("not running");

  await pick(page, "Not signed in");
  await expect(titles(page, "Campaigns")).toHaveText(["A mix that grows under trees"]);
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`axe finds no serious fault in ${colorScheme} colours`, async ({ page }) => {
    await page.emulateMedia({ colorScheme });
    await openAnasPage(page);
    await expectAccessible(page);
    await page.setViewportSize({ width: 360, height: 720 });
    await pick(page, "Tom Turner");
    await expect(page.getByLabel("Worker's id")).toHaveCount(3);
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), "nothing scrolls sideways").toBe(360);
    await pick(page, "Olive Operator");
    await expect(cards(page, "Invoices").first().getByRole("button")).toHaveText(["Send", "Pay"]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth), "two buttons fit with their reasons").toBe(360);
  });
}

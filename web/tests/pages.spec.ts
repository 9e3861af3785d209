import { expect, test } from "./support/fixtures";

test("the console opens under its policy", async ({ page }) => {
  await page.goto("/");
  await expect(page.getByRole("heading").first()).toBeVisible();
});

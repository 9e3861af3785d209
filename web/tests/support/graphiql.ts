import type { Page } from "@playwright/test";
import { expect } from "./fixtures";

export const result = (page: Page) => page.getByRole("region", { name: "Result Window" });

/** GraphiQL draws its buttons before its two editors have loaded, and ignores "Execute" until both have. */
export async function editorsLoaded(page: Page) {
  await expect(page.getByRole("region", { name: "Query Editor" })).toContainText("{");
  await expect(result(page).locator(".CodeMirror")).toBeVisible();
}

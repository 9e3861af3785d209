import { StrictMode, type ReactNode } from "react";
import { createRoot } from "react-dom/client";
import { loadSettings, type Settings } from "./settings";

/** Renders a page into #root once its settings have loaded. */
export function mount(page: (settings: Settings) => ReactNode) {
  const element = document.getElementById("root");
  if (!element) throw new Error("the page has no #root");
  const root = createRoot(element);
  loadSettings().then(
    (settings) => root.render(<StrictMode>{page(settings)}</StrictMode>),
    () => root.render(<p role="alert">The server could not be reached. Reload the page to try again.</p>),
  );
}

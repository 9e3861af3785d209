export const themes = ["system", "light", "dark"] as const;

export type Theme = (typeof themes)[number];

const storageKey = "canis.theme";

export const storedTheme = (): Theme => themes.find((theme) => theme === localStorage.getItem(storageKey)) ?? "system";

export function applyTheme(theme: Theme) {
  localStorage.setItem(storageKey, theme);
  document.documentElement.dataset.theme = theme;
}

import { useSyncExternalStore } from "react";

// A view's URL is #/page?name=value. Refs and role keys may hold any character, so they go in the parameters.

export type Page =
  | ""
  | "roles"
  | "role"
  | "new-role"
  | "people"
  | "invitations"
  | "person"
  | "teams"
  | "team"
  | "objects"
  | "why"
  | "audit"
  | "organizations"
  | "tokens";

export type Params = Record<string, string | null | undefined>;

export function hrefOf(page: string, params: Params = {}): string {
  const given = Object.entries(params).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const query = new URLSearchParams(given).toString().replaceAll("%3A", ":").replaceAll("%2F", "/");
  return `#/${page}${query && "?"}${query}`;
}

function parse(hash: string): { page: string; params: Partial<Record<string, string>> } {
  const [page = "", ...query] = hash.replace(/^#\/?/, "").split("?");
  return { page, params: Object.fromEntries(new URLSearchParams(query.join("?"))) };
}

function subscribe(changed: () => void) {
  addEventListener("hashchange", changed);
  return () => removeEventListener("hashchange", changed);
}

export function useRoute() {
  return parse(useSyncExternalStore(subscribe, () => location.hash));
}

export function go(href: string) {
  location.assign(href);
}

/** Changes the present view's filters, with no new entry in the history. */
export function setParams(changes: Params) {
  const { page, params } = parse(location.hash);
  location.replace(hrefOf(page, { ...params, ...changes }));
}

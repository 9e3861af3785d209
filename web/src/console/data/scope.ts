import { createContext, useContext } from "react";
import { hrefOf, type Page, type Params } from "../route";
import { site } from "../words";

/** What the switcher has chosen: an organization, or the site. */
export interface Scope {
  id: string;
  name: string;
  /** What the viewer holds on it. */
  permissions: string[];
  /** The profiles that its roles may have. */
  profiles: string[];
}

export const ScopeContext = createContext<Scope>({ id: site, name: "", permissions: [], profiles: [] });

export function useScope() {
  const scope = useContext(ScopeContext);
  return {
    ...scope,
    /** Undefined for the site, as the API's arguments have it. */
    organization: scope.id === site ? undefined : scope.id,
    has: (permission: string) => scope.permissions.includes(permission),
    href: (page: Page, params?: Params) => hrefOf(page, { in: scope.id, ...params }),
  };
}

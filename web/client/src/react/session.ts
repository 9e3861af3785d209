import { headersOf, type Caller } from "../headers.js";

export interface Session<Profile extends string = string> extends Omit<Caller, "token"> {
  /** The API's URL. In a browser it may be relative to the page. */
  endpoint: string;
  /** A function is asked before each request, and must give tokens of one user. Without a token, the app's own cookies sign the viewer in. */
  token?: string | (() => string | undefined | Promise<string | undefined>) | undefined;
  /** Fixes the profile. Without one, the viewer acts as the profile that they last switched to. */
  profile?: Profile | undefined;
}

export async function currentHeaders({ token, profile, viewing }: Session): Promise<Record<string, string>> {
  return headersOf({ token: typeof token === "function" ? await token() : token, profile, viewing });
}

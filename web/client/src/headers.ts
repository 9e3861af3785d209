export interface Caller {
  /** Without one, the app's own cookies sign the viewer in. */
  token?: string | undefined;
  /** Without one, the viewer acts as the profile that they last switched to. */
  profile?: string | undefined;
  /** The id from viewAs. The viewer is then the user whom they are viewing as. */
  viewing?: string | undefined;
}

/** The headers of a request, or the `connectionParams` of a websocket. */
export function headersOf({ token, profile, viewing }: Caller): Record<string, string> {
  return {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(profile && { "Canis-Profile": profile }),
    ...(viewing && { "Canis-View-As": viewing }),
    // A denied field is then null with no error. Some clients drop all data on any error.
    "Canis-Denied": "extensions",
  };
}

import { gql, type ApolloClient, type TypedDocumentNode } from "@apollo/client";
import type { Names } from "../names.js";
import { operationsOf, type Viewer } from "../operations.js";
import { describeError, type Problem } from "./errors.js";
import { connectionOf } from "./link.js";
import { resetsOf } from "./resets.js";
import { followAccess } from "./socket.js";

export interface ViewerState<N extends Names> {
  viewer?: Viewer<N>;
  /** The user and the profile. */
  identity?: string;
  problem?: Problem;
}

const nobody = { code: "UNAUTHENTICATED", message: "nobody is signed in" };

// The defaults of an app's own client must not apply.
const uncached = { fetchPolicy: "no-cache", errorPolicy: "none" } as const;

/** Reports the viewer, and keeps the client's cache to what they may see, until the returned function is called. */
export function watchViewer<N extends Names>(names: N, client: ApolloClient, report: (state: ViewerState<N>) => void): () => void {
  const operations = operationsOf(names);
  const query: TypedDocumentNode<{ viewer: Viewer<N> | null }> = gql(operations.viewer);
  const { empty, refresh } = resetsOf(client);
  let current: ViewerState<N> | undefined;
  let unfollow: (() => void) | undefined;
  let retry: ReturnType<typeof setTimeout> | undefined;

  const settle = (state: ViewerState<N>) => {
    const connection = connectionOf(client);
    if (state.viewer && !connection) {
      report({ problem: { message: "the client of CanisProvider needs createLink among its links" } });
      return;
    }
    // The server can change the identity too: after switchProfile in another tab, or when a profile's last role is taken away.
    if (!current || state.identity !== current.identity) {
      unfollow?.();
      empty();
      // A websocket keeps the credentials with which it opened.
      connection?.socket().terminate();
      unfollow = state.viewer && connection && followAccess(connection.socket(), operations.accessChanged, refresh);
    }
    current = state;
    report(state);
  };

  const answers = client
    .watchQuery({ query, ...uncached, nextFetchPolicy: "no-cache", context: { queryDeduplication: false } })
    .subscribe((result) => {
      if (result.loading) return;
      clearTimeout(retry);
      if (!result.error) {
        const viewer = result.dataState === "complete" ? result.data.viewer : null;
        settle(viewer ? { viewer, identity: JSON.stringify([viewer.id, viewer.profile?.name]) } : { problem: nobody });
        return;
      }
      const problem = describeError(result.error);
      const refused = problem.code === "UNAUTHENTICATED" || problem.code === "FORBIDDEN";
      // A server that is away for a moment must not take the page with it, nor leave it out of date for good.
      if (current?.viewer && !refused) retry = setTimeout(refresh, 5000);
      else settle({ problem });
    });

  return () => {
    answers.unsubscribe();
    clearTimeout(retry);
    unfollow?.();
  };
}

export async function switchProfile(names: Names, client: ApolloClient, profile: string): Promise<void> {
  const fixed = connectionOf(client)?.session.profile;
  if (fixed) throw new Error(`the profile is fixed as "${fixed}": to switch, change the \`profile\` that was given to CanisProvider or createLink`);
  await client.mutate({ mutation: gql(operationsOf(names).switchProfile), variables: { profile }, ...uncached });
  // accessChanged says so too, but only while the websocket is open.
  resetsOf(client).refresh();
}

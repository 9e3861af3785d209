import { CombinedGraphQLErrors, ServerError, type ErrorLike } from "@apollo/client";
import { ApolloProvider, useQuery } from "@apollo/client/react";
import { createContext, useContext, useEffect, useState, type ReactNode } from "react";
import { connect, type Session } from "./client";
import { graphql } from "./generated";
import type { CurrentViewerQuery } from "./generated/graphql";

const CurrentViewer = graphql(`
  query CurrentViewer {
    viewer {
      id
      profile {
        name
        label
      }
      profiles {
        name
        label
      }
      permissions {
        site
        anywhere
      }
      unavailableFields
      viewingAs {
        realUser
        realUserName
        userName
        organization
        organizationName
        expires
      }
    }
  }
`);

export type Viewer = NonNullable<CurrentViewerQuery["viewer"]>;

const ViewerContext = createContext<Viewer | null>(null);

export function useViewer(): Viewer {
  const viewer = useContext(ViewerContext);
  if (!viewer) throw new Error("useViewer needs a CanisProvider above it");
  return viewer;
}

/** The code and message of a refusal, whether it came with HTTP 200 or not. */
export function explain(error: ErrorLike): { code?: string; message: string } {
  let errors: CombinedGraphQLErrors["errors"] | undefined;
  if (CombinedGraphQLErrors.is(error)) errors = error.errors;
  if (ServerError.is(error) && error.response.headers.get("Content-Type")?.includes("json")) {
    errors = (JSON.parse(error.bodyText) as { errors?: typeof errors }).errors;
  }
  const code = errors?.[0]?.extensions?.code;
  return { code: typeof code === "string" ? code : undefined, message: errors?.[0]?.message ?? error.message };
}

interface Props extends Session {
  /** Shown while the viewer is unknown: loading, or refused with UNAUTHENTICATED (the token) or FORBIDDEN (the profile, or the viewing). */
  fallback: (problem?: ReturnType<typeof explain>) => ReactNode;
  children: ReactNode;
}

/** Gives its children an Apollo client and the viewer. A new user or profile gets a new cache and new children. */
export function CanisProvider(props: Props) {
  const [generation, setGeneration] = useState(0);
  const key = JSON.stringify([props.endpoint, props.token, props.profile, props.viewing, generation]);
  return <Connected key={key} {...props} restart={() => setGeneration(generation + 1)} />;
}

function Connected({ fallback, children, restart, ...session }: Props & { restart: () => void }) {
  const [{ client, follow }] = useState(() => connect(session));
  const { data, previousData, error } = useQuery(CurrentViewer, { client });
  const problem = error && explain(error);
  const refused = problem?.code === "UNAUTHENTICATED" || problem?.code === "FORBIDDEN";
  // A server that is away for a moment must not take the page with it.
  const viewer = refused ? undefined : (data ?? previousData)?.viewer;

  const signedIn = Boolean(viewer);
  useEffect(() => (signedIn ? follow() : undefined), [signedIn, follow]);

  // The server can change either too: after switchProfile in another tab, or when a profile's last role is taken away.
  const identity = viewer && JSON.stringify([viewer.id, viewer.profile?.name]);
  const [cachedFor, setCachedFor] = useState(identity);
  if (identity && !cachedFor) setCachedFor(identity);
  const changed = Boolean(identity && cachedFor && identity !== cachedFor);
  useEffect(() => {
    if (changed) restart();
  }, [changed, restart]);

  if (viewer === null) return fallback({ code: "UNAUTHENTICATED", message: "nobody is signed in" });
  if (!viewer || changed) return fallback(problem);
  return (
    <ApolloProvider client={client}>
      <ViewerContext value={viewer}>{children}</ViewerContext>
    </ApolloProvider>
  );
}

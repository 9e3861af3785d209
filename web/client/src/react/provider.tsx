import type { ApolloClient } from "@apollo/client";
import { ApolloProvider } from "@apollo/client/react";
import { createContext, useContext, useEffect, useRef, useState, type ReactNode } from "react";
import type { Names, Profile } from "../names.js";
import type { Viewer } from "../operations.js";
import { createClient } from "./client.js";
import type { Problem } from "./errors.js";
import type { Session } from "./session.js";
import { watchViewer, type ViewerState } from "./viewer.js";

interface Contents {
  /** Shown while the viewer is unknown: loading, or refused with UNAUTHENTICATED (the token) or FORBIDDEN (the profile, or the viewing). */
  fallback: (problem?: Problem) => ReactNode;
  children: ReactNode;
}

type OwnClient = Partial<Record<keyof Session, never>> & {
  /** The app's own, with createLink among its links. */
  client: ApolloClient;
};

export type ProviderProps<N extends Names> = Contents & (OwnClient | (Session<Profile<N>> & { client?: never }));

export function createProvider<N extends Names>(names: N) {
  const Context = createContext<{ client: ApolloClient; viewer: Viewer<N> } | undefined>(undefined);

  function CanisProvider(props: ProviderProps<N>): ReactNode {
    if (props.client) return <WithClient {...props} />;
    const { endpoint, token, profile, viewing } = props;
    return <WithSession key={JSON.stringify([endpoint, typeof token === "function" || token, profile, viewing])} {...props} />;
  }

  function WithSession({ fallback, children, ...session }: Contents & Session) {
    // A function that is written inline is a new one at each render.
    const latest = useRef(session.token);
    useEffect(() => {
      latest.current = session.token;
    });
    const token = () => (typeof latest.current === "function" ? latest.current() : latest.current);
    const [client] = useState(() => createClient(names, { ...session, token }));
    return <WithClient {...{ client, fallback, children }} />;
  }

  function WithClient({ client, fallback, children }: Contents & { client: ApolloClient }) {
    const [state, setState] = useState<ViewerState<N> & { client: ApolloClient }>();
    useEffect(() => watchViewer(names, client, (reported) => setState({ ...reported, client })), [client]);
    if (state?.client !== client) return fallback();
    if (!state.viewer) return fallback(state.problem);
    return (
      <ApolloProvider key={state.identity} client={client}>
        <Context.Provider value={state as typeof state & { viewer: Viewer<N> }}>{children}</Context.Provider>
      </ApolloProvider>
    );
  }

  function useProvided() {
    const provided = useContext(Context);
    if (!provided) throw new Error("this needs a CanisProvider above it, from the same createCanis");
    return provided;
  }

  return { CanisProvider, useProvided };
}

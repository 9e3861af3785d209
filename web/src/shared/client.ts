import { ApolloClient, ApolloLink, HttpLink, InMemoryCache } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { OperationTypeNode } from "graphql";
import { CloseCode, createClient } from "graphql-ws";
import { repeat } from "rxjs";
import { graphql } from "./generated";

export interface Session {
  /** In a browser it may be relative to the page. */
  endpoint: string;
  /** Without one, the app's own cookies sign the viewer in. */
  token?: string;
  /** Without one, the viewer acts as the profile that they last switched to. */
  profile?: string;
  /** The id from viewAs. The viewer is then the user whom they are viewing as. */
  viewing?: string;
}

export interface Connection {
  client: ApolloClient;
  /** Refetches the active queries whenever the viewer's access changes, until the returned function is called. */
  follow: () => () => void;
}

const AccessChanged = graphql(`
  subscription AccessChanged {
    accessChanged {
      id
    }
  }
`);

export function headersOf({ token, profile, viewing }: Omit<Session, "endpoint">): Record<string, string> {
  return {
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(profile && { "Canis-Profile": profile }),
    ...(viewing && { "Canis-View-As": viewing }),
  };
}

/** A websocket that opens with its first subscription, and again whenever it is lost. */
function socketTo(url: URL, headers: Record<string, string>) {
  return createClient({
    url: url.href.replace(/^http/, "ws"),
    connectionParams: headers,
    shouldRetry: () => true,
    retryAttempts: Infinity,
    retryWait: (retries) => new Promise((resolve) => setTimeout(resolve, Math.min(500 * 2 ** retries, 15_000) * (1 + Math.random()))),
  });
}

/** Each user and profile needs a connection of their own: a cache holds what one of them was allowed to see. */
export function connect(session: Session): Connection {
  const url = new URL(session.endpoint, typeof location === "undefined" ? undefined : location.href);
  // A denied field is then null with no error. Apollo's default error policy drops all data on any error.
  const headers = { ...headersOf(session), "Canis-Denied": "extensions" };
  const socket = socketTo(url, headers);
  const client = new ApolloClient({
    link: ApolloLink.split(
      ({ operationType }) => operationType === OperationTypeNode.SUBSCRIPTION,
      new GraphQLWsLink(socket),
      new HttpLink({ uri: url.href, headers }),
    ),
    cache: new InMemoryCache({ typePolicies: { ViewerAccess: { merge: true }, Permissions: { merge: true } } }),
    // A view that opens must not show what was cached, nor a refetch join a request that left, before access changed.
    defaultOptions: { watchQuery: { fetchPolicy: "network-only", nextFetchPolicy: "cache-first" } },
    queryDeduplication: false,
  });

  // Each query reports its own failure.
  const refetch = () => void client.refetchQueries({ include: "active" }).catch(() => undefined);

  const follow = () => {
    const stops = [
      // Changes made while there was no connection are never sent.
      socket.on("connected", refetch),
      socket.on("closed", (event) => {
        if ((event as { code?: CloseCode }).code === CloseCode.Forbidden) refetch();
      }),
    ];
    const events = client.subscribe({ query: AccessChanged, fetchPolicy: "no-cache" }).pipe(repeat({ delay: 5000 })).subscribe(refetch);
    return () => {
      stops.forEach((stop) => stop());
      events.unsubscribe();
    };
  };
  return { client, follow };
}

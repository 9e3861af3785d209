import { ApolloLink, type ApolloClient } from "@apollo/client";
import { GraphQLWsLink } from "@apollo/client/link/subscriptions";
import { OperationTypeNode } from "graphql";
import type { Client } from "graphql-ws";
import { defer, dematerialize, finalize, materialize, mergeMap, startWith, switchMap, takeWhile, tap, type Observable } from "rxjs";
import { resetsOf, type Resets } from "./resets.js";
import { currentHeaders, type Session } from "./session.js";
import { socketFor } from "./socket.js";

interface Connection {
  session: Session;
  socket: () => Client;
}

const connections = new WeakMap<ApolloClient, Connection>();

/** That of the link through which the client has sent an operation. */
export const connectionOf = (client: ApolloClient) => connections.get(client);

/** Adds Canis's headers to queries and mutations, and passes them on. Subscriptions go over its own websocket. */
export function createLink(session: Session): ApolloLink {
  // Made late, since a server that renders pages may have no WebSocket.
  let socket: Client | undefined;
  const connection = { session, socket: () => (socket ??= socketFor(session)) };

  return new ApolloLink((operation, forward) => {
    connections.set(operation.client, connection);
    if (operation.operationType === OperationTypeNode.SUBSCRIPTION) return new GraphQLWsLink(connection.socket()).request(operation);
    const request = defer(() => currentHeaders(session)).pipe(
      mergeMap((headers) => {
        operation.setContext((context) => ({ headers: { ...(context.headers as object | undefined), ...headers } }));
        return forward(operation);
      }),
    );
    const resets = resetsOf(operation.client);
    return operation.operationType === OperationTypeNode.QUERY ? sentAgainOnReset(request, resets) : withResetIfLate(request, resets);
  });
}

/** Whoever waits for a query gets an answer from after the last reset. */
function sentAgainOnReset<Result>(query: Observable<Result>, { emptied }: Resets): Observable<Result> {
  return defer(() => {
    let answered = false;
    return emptied.pipe(
      takeWhile(() => !answered),
      startWith(undefined),
      // Materialized, so that the end of an answer ends the whole.
      switchMap(() => query.pipe(materialize())),
      tap(() => (answered = true)),
      dematerialize(),
    );
  });
}

/** A mutation must not be sent twice. If a reset overtakes it, another follows once Apollo has cached its answer. */
function withResetIfLate<Result>(mutation: Observable<Result>, { emptied, refresh }: Resets): Observable<Result> {
  return defer(() => {
    let late = false;
    const watching = emptied.subscribe(() => (late = true));
    return mutation.pipe(
      finalize(() => {
        watching.unsubscribe();
        if (late) setTimeout(refresh);
      }),
    );
  });
}

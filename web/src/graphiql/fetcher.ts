import type { GraphiQLProps } from "graphiql";
import { getOperationAST, OperationTypeNode, parse, type ExecutionResult } from "graphql";
import { createClient } from "graphql-ws";
import { Observable } from "rxjs";

/** For a moment after a change of tab, GraphiQL still names the last tab's operation. */
function operationIn(query: string, name?: string | null) {
  try {
    const document = parse(query);
    return getOperationAST(document, name) ?? getOperationAST(document);
  } catch {
    return null; // The server reports the syntax error.
  }
}

/** Sends subscriptions over a websocket and the rest by POST. Headers typed in the editor win over those given. */
export function fetcherFor(url: URL, given: Record<string, string>): GraphiQLProps["fetcher"] {
  return (asked, options) => {
    const headers = new Headers({ "Content-Type": "application/json", Accept: "application/graphql-response+json", ...given });
    for (const [name, value] of Object.entries(options?.headers ?? {})) headers.set(name, String(value));

    const operation = operationIn(asked.query, asked.operationName);
    const request = { ...asked, operationName: operation?.name?.value };
    if (operation?.operation !== OperationTypeNode.SUBSCRIPTION) {
      return fetch(url, { method: "POST", headers, body: JSON.stringify(request) }).then((response) => response.json() as Promise<ExecutionResult>);
    }
    const socket = createClient({ url: url.href.replace(/^http/, "ws"), connectionParams: Object.fromEntries(headers), retryAttempts: 0 });
    return new Observable<ExecutionResult>((events) =>
      socket.subscribe(request, {
        next: (result) => events.next(result as ExecutionResult),
        error: (error) => events.error(error instanceof CloseEvent ? new Error(`closed with ${error.code}: ${error.reason}`) : error),
        complete: () => events.complete(),
      }),
    );
  };
}

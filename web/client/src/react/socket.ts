import { CloseCode, createClient, type Client } from "graphql-ws";
import { Observable, repeat } from "rxjs";
import { currentHeaders, type Session } from "./session.js";

/** A websocket that opens with its first subscription, and again whenever it is lost. */
export function socketFor(session: Session): Client {
  return createClient({
    url: new URL(session.endpoint, typeof location === "undefined" ? undefined : location.href).href.replace(/^http/, "ws"),
    connectionParams: () => currentHeaders(session),
    shouldRetry: () => true,
    retryAttempts: Infinity,
    retryWait: (retries) => new Promise((resolve) => setTimeout(resolve, Math.min(500 * 2 ** retries, 15_000) * (1 + Math.random()))),
  });
}

/** Calls back whenever the viewer's access may have changed, until the returned function is called. */
export function followAccess(socket: Client, query: string, changed: () => void): () => void {
  const stops = [
    // Changes made while there was no connection are never sent.
    socket.on("connected", changed),
    socket.on("closed", (event) => {
      if ((event as { code?: CloseCode }).code === CloseCode.Forbidden) changed();
    }),
  ];
  const events = new Observable<void>((observer) => {
    const next = () => observer.next();
    const end = () => {
      next();
      observer.complete();
    };
    return socket.subscribe({ query }, { next, error: end, complete: end });
  })
    .pipe(repeat({ delay: 5000 }))
    .subscribe(changed);
  return () => {
    stops.forEach((stop) => stop());
    events.unsubscribe();
  };
}

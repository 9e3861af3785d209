import type { ApolloCache, ApolloClient } from "@apollo/client";
import { Subject, type Observable } from "rxjs";
import { holdFor } from "./hold.js";

/** Takes the place of Apollo's resetStore, which fails the queries in flight and blanks each useFragment. */
export interface Resets {
  /** Fires when the cache has been emptied. The answer to any earlier request is then out of date. */
  emptied: Observable<void>;
  empty: () => void;
  /** Empties the cache and refetches the active queries. The page keeps what it shows until their answers come. */
  refresh: () => void;
}

const byClient = new WeakMap<ApolloClient, Resets>();

export function resetsOf(client: ApolloClient): Resets {
  const resets = byClient.get(client) ?? createResets(client);
  byClient.set(client, resets);
  return resets;
}

function createResets(client: ApolloClient): Resets {
  const emptied = new Subject<void>();
  const hold = holdFor(client.cache);
  let latest: Promise<unknown> | undefined;
  const reset = () => {
    evictAll(client.cache);
    emptied.next();
  };
  return {
    emptied,
    empty: () => {
      reset();
      hold.release();
    },
    refresh: () => {
      hold.start();
      reset();
      // Each query reports its own failure.
      const refetched = Promise.allSettled(client.refetchQueries({ include: "active" }).results);
      latest = refetched;
      void refetched.then(() => {
        if (latest === refetched) hold.release();
      });
    },
  };
}

/** After cache.reset, Apollo takes each query for a new one, which has no data while it is refetched. */
function evictAll(cache: ApolloCache) {
  const ids = Object.keys(cache.extract(true) as object);
  cache.batch({ update: () => ids.forEach((id) => cache.evict({ id })) });
}

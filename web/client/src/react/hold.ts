import type { ApolloCache, Cache } from "@apollo/client";

/** Between start and release, the cache's watchers are not told that their data is missing. */
export function holdFor(cache: ApolloCache) {
  const untold = new Map<object, () => void>();
  let holding = false;

  // Apollo has no option for this, so each watcher's callback is wrapped.
  const watch = cache.watch.bind(cache);
  cache.watch = <Data, Variables extends object>(options: Cache.WatchOptions<Data, Variables>) => {
    const { callback } = options;
    let awaitsFirst = Boolean(options.immediate);
    options.callback = (diff, last) => {
      untold.delete(options);
      if (holding && !diff.complete && !awaitsFirst) untold.set(options, () => callback(diff, last));
      else callback(diff, last);
      awaitsFirst = false;
    };
    const stop = watch(options);
    return () => {
      untold.delete(options);
      stop();
    };
  };

  return {
    start: () => {
      holding = true;
    },
    release: () => {
      holding = false;
      for (const [watcher, tell] of untold) {
        untold.delete(watcher);
        tell();
      }
    },
  };
}

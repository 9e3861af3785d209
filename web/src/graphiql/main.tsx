import { headersOf } from "@canis-graphql/client";
import { GraphiQL } from "graphiql";
import "graphiql/style.css";
import { useMemo, useState } from "react";
import { mount } from "../shared/mount";
import type { Endpoint, Person } from "../shared/settings";
import { fetcherFor } from "./fetcher";
import { PersonPicker, ProfilePicker, TokenField, type Caller } from "./pickers";
import "./style.css";

const canis: Endpoint = {
  name: "Canis",
  url: "../graphql",
  tabs: ["# Hover over a field to read its rule.\nquery Viewer {\n  viewer {\n    id\n    permissions {\n      anywhere\n    }\n  }\n}\n"],
};

/** Keeps each endpoint's tabs and history apart. */
function storageFor(url: URL) {
  const prefix = `${url.pathname} `;
  const keys = () => Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  return {
    getItem: (key: string) => localStorage.getItem(prefix + key),
    setItem: (key: string, value: string) => localStorage.setItem(prefix + key, value),
    removeItem: (key: string) => localStorage.removeItem(prefix + key),
    clear: () => keys().forEach((key) => localStorage.removeItem(key)),
    get length() {
      return keys().length;
    },
  };
}

function Page({ people, endpoints, endpoint }: { people?: Person[]; endpoints?: Endpoint[]; endpoint: Endpoint }) {
  const [caller, setCaller] = useState<Caller>({ token: people?.[0]?.token });
  const [quiet, setQuiet] = useState(Boolean(people));
  const [url] = useState(() => new URL(endpoint.url, location.href));
  const [storage] = useState(() => storageFor(url));
  // With a new fetcher GraphiQL reads the schema again, which may depend on the caller.
  const fetcher = useMemo(() => fetcherFor(url, { ...headersOf(caller), "Canis-Denied": quiet ? "extensions" : "errors" }), [url, caller, quiet]);
  return (
    <>
      <header>
        {endpoints && (
          <nav aria-label="Endpoint">
            {endpoints.map(({ name }) => (
              <a key={name} href={`?api=${encodeURIComponent(name)}`} aria-current={name === endpoint.name && "page"}>
                {name}
              </a>
            ))}
          </nav>
        )}
        {people ? <PersonPicker people={people} caller={caller} onChange={setCaller} /> : <TokenField onChange={setCaller} />}
        <ProfilePicker endpoint={endpoint.url} caller={caller} onChange={setCaller} />
        <label title="Canis-Denied: extensions">
          <input type="checkbox" checked={quiet} onChange={(event) => setQuiet(event.target.checked)} />
          Quiet denials
        </label>
        <a href="licenses.txt">Licences</a>
      </header>
      <GraphiQL fetcher={fetcher} storage={storage} defaultTabs={endpoint.tabs.map((query) => ({ query }))} showPersistHeadersSettings={false} />
    </>
  );
}

mount(({ demo }) => {
  const chosen = new URLSearchParams(location.search).get("api");
  return <Page {...demo} endpoint={demo?.endpoints.find(({ name }) => name === chosen) ?? demo?.endpoints[0] ?? canis} />;
});

import { useState } from "react";
import { mount } from "../shared/mount";
import type { Person } from "../shared/settings";
import { CanisProvider } from "./canis";
import { Dashboard } from "./dashboard";
import { Visitor } from "./visitor";
import "./style.css";

/** The demo offers people to pick from. A real app gets its token, or a cookie, from its own sign-in. */
function App({ people }: { people?: Person[] }) {
  const [person, setPerson] = useState(people?.[0]);
  return (
    <>
      <header>
        <strong>Lawn care</strong>
        {people && (
          <label>
            Signed in as
            <select value={person?.id ?? ""} onChange={(event) => setPerson(people.find(({ id }) => id === event.target.value))}>
              {people.map(({ id, name }) => (
                <option key={id} value={id}>
                  {name}
                </option>
              ))}
              <option value="">Not signed in</option>
            </select>
          </label>
        )}
        <span>{person?.about}</span>
      </header>
      <main>
        {people && !person ? (
          <Visitor />
        ) : (
          <CanisProvider endpoint="graphql" token={person?.token} fallback={(problem) => <p role="status">{problem?.message ?? "Loading…"}</p>}>
            <Dashboard />
          </CanisProvider>
        )}
      </main>
      <footer>
        Change a role in <a href="../">the console</a>, and this page follows. <a href="licenses.txt">Licences</a>
      </footer>
    </>
  );
}

mount(({ demo }) => <App people={demo?.people} />);

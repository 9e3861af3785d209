import type { Names } from "@canis-graphql/client";
import { createCanis } from "@canis-graphql/client/react";
import type { Person } from "../shared/settings";

// This page works on any endpoint, and asks about no name.
const { CanisProvider, useViewer } = createCanis<Names>({ prefix: "", permissions: [], profiles: [], fields: {}, choices: {} });

export interface Caller {
  token?: string;
  profile?: string;
}

interface Props {
  caller: Caller;
  onChange: (caller: Caller) => void;
}

export function PersonPicker({ people, caller, onChange }: Props & { people: Person[] }) {
  return (
    <label>
      User
      <select value={caller.token} onChange={(event) => onChange({ token: event.target.value })}>
        {people.map(({ token, name, about }) => (
          <option key={token} value={token}>
            {name}: {about}
          </option>
        ))}
        <option value="">Not signed in</option>
      </select>
    </label>
  );
}

/** A token typed here stays in memory, unlike headers, which GraphiQL keeps in its history. */
export function TokenField({ onChange }: Pick<Props, "onChange">) {
  return (
    <label>
      Token
      <input type="password" autoComplete="off" onChange={(event) => onChange({ token: event.target.value.trim() })} />
    </label>
  );
}

export function ProfilePicker({ endpoint, ...props }: Props & { endpoint: string }) {
  return (
    <CanisProvider endpoint={endpoint} token={props.caller.token} fallback={(problem) => <span role="status">{problem?.message}</span>}>
      <Profiles {...props} />
    </CanisProvider>
  );
}

function Profiles({ caller, onChange }: Props) {
  const { profile, profiles } = useViewer();
  return (
    <label>
      Profile
      <select value={caller.profile ?? ""} onChange={(event) => onChange({ ...caller, profile: event.target.value })}>
        <option value="">{profile ? `Their own choice (${profile.label})` : "None available"}</option>
        {profiles.map(({ name, label }) => (
          <option key={name} value={name}>
            {label}
          </option>
        ))}
      </select>
    </label>
  );
}

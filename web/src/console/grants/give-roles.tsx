import { useState } from "react";
import { useSend } from "../data/api";
import { useCatalogue } from "../data/catalogue";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { FormDialog } from "../ui/dialog";
import { ExpiryField } from "../ui/fields";
import { Picker } from "../ui/picker";
import { endOf, site } from "../words";
import { offeredOf, RoleChoices, useRolesFor } from "./role-choices";

export const Give = graphql(`
  mutation Give($grants: [GrantInput!]!) { applyBatch(input: { grant: $grants }) { changed } }
`);

/** The form asks for whichever of these it is not given. */
interface Props {
  subject?: string;
  target?: string;
  role?: { key: string; scope: string | null };
}

export function GiveRoles(given: Props) {
  const scope = useScope();
  const { treeTypes } = useCatalogue();
  const send = useSend();
  const onlyOn = treeTypes.find((type) => type === given.role?.scope);
  const startsHere = !onlyOn || (onlyOn === "organization" && scope.id !== site);
  const [subject, setSubject] = useState(given.subject);
  const [target, setTarget] = useState(given.target ?? (startsHere ? scope.id : undefined));
  const [ticked, setTicked] = useState(given.role ? [given.role.key] : []);
  const [lastDay, setLastDay] = useState("");
  const roles = useRolesFor(target ?? scope.id);
  const keys = offeredOf(roles, ticked);
  const grants = subject && target ? keys.map((role) => ({ subject, target, role, expires: endOf(lastDay) })) : [];
  return (
    <FormDialog title="Give roles" action="Give" ready={grants.length > 0} done="Access given" onSubmit={() => send(Give, { grants })}>
      {!given.subject && <Picker label="Who" types={["user", "team"]} value={subject} onChange={setSubject} />}
      {!given.target && (
        <Picker
          wide
          label="On"
          hint="Some roles are offered only on a certain type of thing."
          types={onlyOn ? [onlyOn] : treeTypes}
          value={target}
          onChange={setTarget}
        />
      )}
      {target && <RoleChoices roles={roles} ticked={ticked} onChange={setTicked} />}
      <ExpiryField value={lastDay} onChange={setLastDay} />
    </FormDialog>
  );
}

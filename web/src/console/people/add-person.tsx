import { UserPlus } from "lucide-react";
import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useDraft } from "../data/drafts";
import { useScope } from "../data/scope";
import { useSettings } from "../data/settings";
import { graphql } from "../generated";
import { useIdentity } from "../objects/identity";
import { go } from "../route";
import { FormDialog, Opens } from "../ui/dialog";
import { TextField } from "../ui/fields";

const CreatePerson = graphql(`
  mutation CreatePerson($id: ID!, $name: String, $email: String) { createUser(id: $id, name: $name, email: $email) { id } }
`);

/** Only where nothing else makes accounts. A provider or an app makes one at its first sign-in, with an id of its own. */
export function useMayAddPeople() {
  const onSite = useViewer().permissions.site;
  return Boolean(useSettings().signInLinks) && ["user.create", "user.update", "user.read"].every((permission) => onSite.includes(permission));
}

export function AddPerson() {
  const onSite = useViewer().permissions.site;
  if (!onSite.includes("user.create") || !onSite.includes("user.read")) return null;
  return (
    <Opens icon={UserPlus} label="Add a person">
      <Form withAddress={onSite.includes("user.update")} />
    </Opens>
  );
}

function Form({ withAddress }: { withAddress: boolean }) {
  const scope = useScope();
  const { signInLinks } = useSettings();
  const send = useSend();
  const { ref, name, nameField, idField } = useIdentity("user", { idMatters: !signInLinks });
  const [email, setEmail] = useDraft("email", "");
  const add = async () => {
    await send(CreatePerson, { id: ref, name, email: email.trim() || undefined });
    go(scope.href("person", { id: ref }));
  };
  return (
    <FormDialog title="Add a person" action="Add" done="Person added" onSubmit={add}>
      {!signInLinks && <p className="muted">People get an account when they first sign in, so it is simpler to invite them.</p>}
      {nameField}
      {withAddress && (
        <TextField label="Email address (optional)" inputMode="email" hint="Invitations to it will reach them." value={email} onChange={setEmail} />
      )}
      {idField}
    </FormDialog>
  );
}

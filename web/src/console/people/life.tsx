import { useSend } from "../data/api";
import { useDraft } from "../data/drafts";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { go } from "../route";
import { FormDialog, Opens } from "../ui/dialog";
import { TextField } from "../ui/fields";

const SuspendUser = graphql(`
  mutation SuspendUser($id: ID!) { suspendUser(id: $id) { changed } }
`);

const RestoreUser = graphql(`
  mutation RestoreUser($id: ID!) { restoreUser(id: $id) { changed } }
`);

const ChangeUserId = graphql(`
  mutation ChangeUserId($id: ID!, $to: ID!) { changeUserId(id: $id, to: $to) { changed } }
`);

export function Suspension({ id, name, suspended }: { id: string; name: string; suspended: boolean }) {
  const send = useSend();
  return (
    <Opens label={suspended ? "Restore" : "Suspend"}>
      {suspended ? (
        <FormDialog title={`Restore ${name}?`} action="Restore" done="Restored" onSubmit={() => send(RestoreUser, { id })}>
          <p>They can sign in again, and all of their roles and API tokens work again.</p>
        </FormDialog>
      ) : (
        <FormDialog danger title={`Suspend ${name}?`} action="Suspend" done="Suspended" onSubmit={() => send(SuspendUser, { id })}>
          <p>They are signed out, and can do nothing in any organization until you restore them. They keep their roles.</p>
        </FormDialog>
      )}
    </Opens>
  );
}

export function ChangeId({ id, name }: { id: string; name: string }) {
  const send = useSend();
  const scope = useScope();
  const [typed, setTyped] = useDraft("id", "");
  const change = async () => {
    const to = `user:${typed.trim()}`;
    await send(ChangeUserId, { id, to });
    // The dialog has dropped its draft by then, so leaving does not ask.
    setTimeout(() => go(scope.href("person", { id: to })));
  };
  return (
    <FormDialog danger title={`Change the sign-in id of ${name}?`} action="Change the id" done="Id changed" onSubmit={change}>
      <p>Do this when they move to another identity provider. Whoever signs in with the new id gets all that {name} has.</p>
      <TextField label="New id" hint={`As the provider writes it. Now it is ${id.slice("user:".length)}.`} required autoFocus value={typed} onChange={setTyped} />
    </FormDialog>
  );
}

import { useContext } from "react";
import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useDraft } from "../data/drafts";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { ViewingContext } from "../session/viewing";
import { FormDialog, Opens } from "../ui/dialog";
import { TextField } from "../ui/fields";

const StartViewing = graphql(`
  mutation StartViewing($user: ID!, $organization: ID!, $reason: String!) {
    viewAs(user: $user, organization: $organization, reason: $reason) { id }
  }
`);

interface Props {
  id: string;
  name: string;
}

export function ViewAs(person: Props) {
  const viewer = useViewer();
  if (!useScope().has("user.view_as") || viewer.viewingAs || viewer.id === person.id) return null;
  return (
    <Opens label="View as">
      <Reason {...person} />
    </Opens>
  );
}

function Reason({ id, name }: Props) {
  const scope = useScope();
  const send = useSend();
  const { start } = useContext(ViewingContext);
  const [reason, setReason] = useDraft("reason", "");
  const view = async () => {
    const started = (await send(StartViewing, { user: id, organization: scope.id, reason }))?.viewAs;
    // The dialog has dropped its draft by then, so leaving does not ask.
    if (started) setTimeout(() => start(started.id));
  };
  return (
    <FormDialog title={`View as ${name}?`} action="Start viewing" done="Viewing started" onSubmit={view}>
      <p>
        For 30 minutes you see <b>{scope.name}</b> as they do, and can change nothing.
      </p>
      <TextField label="Reason" hint="The organization's audit log shows it, with your name." required autoFocus value={reason} onChange={setReason} />
    </FormDialog>
  );
}

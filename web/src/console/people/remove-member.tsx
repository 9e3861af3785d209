import { useViewer } from "../../shared/viewer";
import { useSend } from "../data/api";
import type { Found } from "../data/objects";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";

const Remove = graphql(`
  mutation RemoveMember($organization: ID!, $user: ID!) { removeMember(organization: $organization, user: $user) { changed } }
`);

export function RemoveMember({ person, quiet, onRemoved }: { person: Found; quiet?: boolean; onRemoved?: () => void }) {
  const { organization, name: place, has } = useScope();
  const own = useViewer().id === person.id;
  const send = useSend();
  if (!organization || !has("grant.delete")) return null;
  const name = person.name ?? person.id;
  const remove = () => send(Remove, { organization, user: person.id }).then(onRemoved);
  return (
    <Opens className={quiet ? "quiet" : undefined} label="Remove" aria-label={`Remove ${name}`}>
      <FormDialog danger title={`Remove ${name}?`} action="Remove" done="Member removed" onSubmit={remove}>
        <p>
          They lose every role in <b>{place}</b> and on all that is in it. Their account stays.
        </p>
        {own && (
          <p>
            <b>This is you, and you will not be able to undo it.</b>
          </p>
        )}
      </FormDialog>
    </Opens>
  );
}

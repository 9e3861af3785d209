import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { usePlainName } from "../data/names";
import type { Found } from "../data/objects";
import { useScope } from "../data/scope";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";
import { Caution } from "../ui/states";

const Remove = graphql(`
  mutation RemoveMember($organization: ID!, $user: ID!) { removeMember(organization: $organization, user: $user) { changed } }
`);

export function RemoveMember({ person, quiet, onRemoved }: { person: Found; quiet?: boolean; onRemoved?: () => void }) {
  const { organization, name: place, has } = useScope();
  const own = useViewer().id === person.id;
  const send = useSend();
  const plain = usePlainName();
  if (!organization || !has("grant.delete")) return null;
  const name = person.name ?? plain(person.id);
  const removeMember = { organization, user: person.id };
  const remove = () => send(Remove, removeMember).then(onRemoved);
  return (
    <Opens className={quiet ? "quiet" : undefined} label="Remove" about={person.id} aria-label={`Remove ${name}`}>
      <FormDialog danger title={`Remove ${name}?`} action="Remove" preview={{ removeMember }} done="Member removed" onSubmit={remove}>
        <p>
          They lose every role in <b>{place}</b> and on all that is in it. Their account stays.
        </p>
        {own && <Caution>This is you, and you will not be able to undo it.</Caution>}
      </FormDialog>
    </Opens>
  );
}

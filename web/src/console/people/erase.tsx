import { useSend } from "../data/api";
import { useViewer } from "../data/canis";
import { useCatalogue } from "../data/catalogue";
import { useDraft } from "../data/drafts";
import { graphql } from "../generated";
import { FormDialog, Opens } from "../ui/dialog";
import { Check } from "../ui/fields";

const EraseUser = graphql(`
  mutation EraseUser($id: ID!, $cascade: Boolean!) { eraseUser(id: $id, cascade: $cascade) { changed } }
`);

interface Props {
  id: string;
  name: string;
  /** Whether the account is known to be there still. An app deletes its own rows first. */
  exists?: boolean;
  onErased?: () => void;
}

export function Erase(props: Props) {
  const viewer = useViewer();
  const isAppRow = useCatalogue().typeNamed("user")?.managed;
  if (!viewer.permissions.site.includes("user.delete") || viewer.id === props.id || (props.exists && isAppRow)) return null;
  return (
    <Opens label="Erase" about={props.id}>
      <Confirm {...props} />
    </Opens>
  );
}

function Confirm({ id, name, exists, onErased }: Props) {
  const send = useSend();
  const [cascade, setCascade] = useDraft("cascade", false);
  const mayHaveRecords = useCatalogue().types.some(({ parents }) => parents.includes("user"));
  return (
    <FormDialog danger title={`Erase ${name}?`} action="Erase" done="Erased" onSubmit={() => send(EraseUser, { id, cascade }).then(onErased)}>
      <p>
        {exists ? "Their account is deleted" : "If an account has their sign-in id now, it is deleted"}, with its roles and tokens. Their name and
        address are taken out of the audit log and of invitations. <b>This cannot be undone.</b>
      </p>
      {mayHaveRecords && (
        <Check checked={cascade} onChange={setCascade}>
          Also delete the records that belong to the account
        </Check>
      )}
    </FormDialog>
  );
}
